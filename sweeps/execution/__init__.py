"""Ray: the cluster, the worker, and the driver that hands out runs and answers them."""

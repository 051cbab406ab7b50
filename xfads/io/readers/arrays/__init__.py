"""Files of named arrays: NumPy, MATLAB and HDF5. `read.py` turns one into trials."""

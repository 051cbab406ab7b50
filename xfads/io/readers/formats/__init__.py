"""Files and folders that one program lays out: NWB, Kilosort and Suite2p."""

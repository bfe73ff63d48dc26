"""CCSDS orbit data messages (502.0-B-3). Both notations are read into blocks, from which each kind is taken."""

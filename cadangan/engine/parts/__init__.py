"""Each policy's figures in the parts of PSAK 117, on the curve that it locked in."""

"""The R-LLGMN: training, ONNX export and inference."""

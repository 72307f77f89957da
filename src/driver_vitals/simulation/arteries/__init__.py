"""The one-dimensional arterial network. Its kernels use centimetres, grams and seconds."""

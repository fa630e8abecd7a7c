"""PyTorch: a transform is one linear operator, whose CPU tensors share memory with the engine."""

"""PyTorch: a transform is one linear operator, whose CPU tensors share memory with the engine."""

try:
    from jacket.interop.tensors.custom_operator import run
except (ImportError, AttributeError):  # This PyTorch lacks one of the private names that it needs.
    from jacket.interop.tensors.eager import run

__all__ = ["run"]

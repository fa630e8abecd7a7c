"""Importing this registers the operator `torch.ops.jacket.transform`, as an exported program needs.

A tensor's first transform does the same.
"""

import jacket.interop.tensors.custom_operator  # noqa: F401

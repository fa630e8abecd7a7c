rules:
  unpinned-uses:
    config:
      policies:
        # The workflow has no secrets, and uses only GitHub's own actions.
        actions/*: ref-pin

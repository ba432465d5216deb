"""The generated messages and stubs of the `mousehole.v1` schema."""

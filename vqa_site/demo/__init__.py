"""What `vqa demo` sets up."""

"""What a page shows, as values that an address, a control or a command's flag can hold."""

"""What `import kutay` offers, and the parts of it that the command line shares. It needs no Django."""

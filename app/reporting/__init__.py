"""Tables, notebook displays and the report."""

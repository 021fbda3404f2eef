"""Where instances come from: files, families, enumeration and records."""

"""How full a railway is in a period, by the compression method of UIC Code 406."""

"""Lines as people know them, and the sections, blocks and platforms that follow from them."""

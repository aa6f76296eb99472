"""A network, with what its methods take and give."""

"""The one loop that brings the hosts to the books: observe, compare, act."""

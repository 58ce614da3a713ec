"""Files of images: what an operator gives, as the one file for each kind of guest that hosts are sent."""

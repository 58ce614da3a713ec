"""The catalogue of images, and their files."""

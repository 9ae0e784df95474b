"""The geometry of maps: the coastline, its projection, and room for marks that crowd."""

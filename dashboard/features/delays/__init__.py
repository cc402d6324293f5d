"""Delays: a bulletin's delays against distance, under the branches and beside the rays of two 1-D models."""

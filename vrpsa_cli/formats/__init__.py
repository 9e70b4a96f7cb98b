"""Files in and out. Each reader validates at the door."""

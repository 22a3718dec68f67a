"""What Emberflow needs of the process that it runs in: turns among threads, and folders to write in."""

"""What the command tells the shell."""

DONE = 0
FAULT = 1
MISTAKE = 2
NOT_SOUND = 3
INTERRUPTED = 130

// The page's first file. It loads the rest late for the same reason as the worker's first file does.

void import('./opening');

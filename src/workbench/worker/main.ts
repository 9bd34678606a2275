// A worker's first file. Some libraries make an error as they load. If a debugger is attached, an error that is made
// at the top level has V8 parse the whole script twice more, so they load only once that is done.

void import('./calls');

// The commands of every page of the manual. CI runs it.
import '../docs.test';

// The reports on C again, under both compilers and at every level of optimization.
import '../report/c.test';

// -D KIND=name picks one case of a program, and the compiler drops the others.
#define TEXT(name) #name
#define IS(kind, name) (__builtin_strcmp(TEXT(kind), #name) == 0)
#define CASE(name) if (IS(KIND, name))

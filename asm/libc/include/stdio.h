// The console. There are no files: every stream is the same one.
#pragma once

#include <__common.h>

typedef struct __stream FILE;
extern FILE *stdin, *stdout, *stderr;
#define stdin stdin
#define stdout stdout
#define stderr stderr
#define EOF (-1)
#define BUFSIZ 8192
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2

int printf(const char *pattern, ...) __asm__("__printf");
int fprintf(FILE *stream, const char *pattern, ...);
int dprintf(int file, const char *pattern, ...);
int sprintf(char *place, const char *pattern, ...);
int snprintf(char *place, size_t size, const char *pattern, ...);
int vprintf(const char *pattern, __builtin_va_list values);
int vfprintf(FILE *stream, const char *pattern, __builtin_va_list values);
int vsprintf(char *place, const char *pattern, __builtin_va_list values);
int vsnprintf(char *place, size_t size, const char *pattern, __builtin_va_list values);
int puts(const char *text);
int fputs(const char *text, FILE *stream);
int putchar(int c);
int putc(int c, FILE *stream);
int fputc(int c, FILE *stream);
size_t fwrite(const void *bytes, size_t size, size_t count, FILE *stream);
void perror(const char *text);
int fflush(FILE *stream);
int ferror(FILE *stream);
void setbuf(FILE *stream, char *buffer);
void setlinebuf(FILE *stream);
int setvbuf(FILE *stream, char *buffer, int mode, size_t size);

int getchar(void);
int getc(FILE *stream);
int fgetc(FILE *stream);
int ungetc(int c, FILE *stream);
char *fgets(char *place, int size, FILE *stream);
int scanf(const char *pattern, ...);
int sscanf(const char *text, const char *pattern, ...);

/* All of <string.h> that printed C uses, by the names that GCC and clang have built in. */
#define memcpy __builtin_memcpy
#define memset __builtin_memset

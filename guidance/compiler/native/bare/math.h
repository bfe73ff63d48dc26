/* All of <math.h> that printed C uses, by the names that GCC and clang have built in. */
#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")
#define ceil __builtin_ceil
#define copysign __builtin_copysign
#define fabs __builtin_fabs
#define floor __builtin_floor
#define sqrt __builtin_sqrt

/* Flight code uses none of the rest. */
#define asin __builtin_asin
#define atan2 __builtin_atan2
#define cos __builtin_cos
#define exp __builtin_exp
#define sin __builtin_sin

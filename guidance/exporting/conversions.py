"""Between doubles and 64-bit integers on a 32-bit processor, which has instructions only for 32-bit ones.

The compiler's helpers do it in software, and took two fifths of a flight through the force model. These give the same
bits.
"""

import re

# Each half converts exactly, so the sum rounds once.
_HELPERS = """
define linkonce_odr double @to.double(i64 %whole) alwaysinline {
  %shifted = ashr i64 %whole, 32
  %high = trunc i64 %shifted to i32
  %low = trunc i64 %whole to i32
  %high.double = sitofp i32 %high to double
  %low.double = uitofp i32 %low to double
  %scaled = fmul double %high.double, 4294967296.0
  %sum = fadd double %scaled, %low.double
  ret double %sum
}
define linkonce_odr i64 @to.whole(double %x) alwaysinline {
  %size = call double @llvm.fabs.f64(double %x)
  %is.small = fcmp olt double %size, 2147483648.0
  br i1 %is.small, label %small, label %large
small:
  %narrow = fptosi double %x to i32
  %widened = sext i32 %narrow to i64
  ret i64 %widened
large:
  %wide = call i64 @to.wide(double %x)
  ret i64 %wide
}
define linkonce_odr i64 @to.wide(double %x) noinline cold {
  %wide = call i64 @llvm.fptosi.sat.i64.f64(double %x)
  ret i64 %wide
}
"""
_DECLARED = "\ndeclare double @to.double(i64)\ndeclare i64 @to.whole(double)\n"


def with_quick_conversions(modules: list[str]) -> list[str]:
    def converted(text: str) -> str:
        text = re.sub(r"sitofp i64 (\S+) to double", r"call double @to.double(i64 \1)", text)
        return text.replace("call i64 @llvm.fptosi.sat.i64.f64(", "call i64 @to.whole(") + _DECLARED

    return [*map(converted, modules), _HELPERS]

//! Lets the browser stand in for two large parts of the standard library, which together are 14 kB
//! of the first download: its mathematical functions, and its formatting of floats.

use std::fmt;

// The linker takes these in place of the library's. None is in an inner loop.
macro_rules! from_browser {
    ($($name:ident($($argument:ident),*): $float:ty = $theirs:ident;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: $float),*) -> $float {
            js_sys::Math::$theirs($($argument.into()),*) as $float
        }
    )*};
}

from_browser! {
    sin(x): f64 = sin;
    cos(x): f64 = cos;
    tan(x): f64 = tan;
    asin(x): f64 = asin;
    acos(x): f64 = acos;
    pow(x, y): f64 = pow;
    expf(x): f32 = exp;
    powf(x, y): f32 = pow;
}

// `build/stand_ins.rs` points the library's `Display` and `Debug` at these.

#[unsafe(no_mangle)]
fn format_f64(number: &f64, out: &mut fmt::Formatter) -> fmt::Result {
    let text = js_sys::Number::from(*number).to_string_with_radix(10);
    out.write_str(&String::from(text.map_err(|_| fmt::Error)?))
}

#[unsafe(no_mangle)]
fn format_f32(number: &f32, out: &mut fmt::Formatter) -> fmt::Result {
    format_f64(&f64::from(*number), out)
}

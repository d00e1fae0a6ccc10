//! Each target under bolero.

macro_rules! tests {
    ($($target:ident)*) => {$(
        #[test]
        fn $target() {
            bolero::check!().for_each(formats_fuzz::$target::property);
        }
    )*};
}
formats_fuzz::for_each_target!(tests);

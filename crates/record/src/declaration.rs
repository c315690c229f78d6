//! The `layout!` macro, and the table of lines that it leaves for run time.

use crate::{Field, Form, Kind, Layout, Picture};

/// Declares a record: a struct with public fields that implements [`Record`](crate::Record).
///
/// A field is one line: `name: Type = "中文名稱" PICTURE;`. The type is `String`, `u64`, `i64`,
/// [`Decimal`](crate::Decimal) or one made by [`code!`](crate::code!), and a picture that does not
/// suit it fails to compile. The line's doc comment becomes [`Field::note`]. After the picture:
///
/// | words | meaning |
/// | --- | --- |
/// | `or "text"` | the default, both in [`Field::default`] and in the struct's `Default` |
/// | `, optional` | the default is blank; for text and codes |
/// | `, signed` | a negative number may be written |
/// | `, personal` | personal data |
/// | `, clock` | this `9(8)` holds `HH:MM:SS` |
/// | `, omissible` | the last fields, left out together when all are blank |
///
/// A line without a picture, `name: OtherLayout;`, puts that layout's fields here. The struct
/// nests, while the [`Layout`] stays flat. After the type:
///
/// | words | meaning |
/// | --- | --- |
/// | `, prefix("from_", "撥出")` | goes before each English and each Chinese name |
/// | `, suffix("_1", "1")` | goes after them |
/// | `, digits(7)` | each number has this many digits before its point |
/// | `, scale(0)` | each decimal has this many digits after its point |
/// | `, optional`, `, personal`, `, omissible` | as above, for each field |
///
/// ```
/// use twclear_record::{Record, layout};
///
/// layout! {
///     /// Lots on both sides.
///     pub struct Lots {
///         long: i64 = "買進口數" 9(5);
///         short: i64 = "賣出口數" 9(5);
///     }
///
///     /// Two days of a position.
///     pub struct Position "部位" {
///         previous: Lots, prefix("previous_", "前日"), digits(3);
///         today: Lots;
///         /// Free text.
///         remark: String = "備註" X(4)~X(20) or "none";
///     }
/// }
///
/// assert_eq!(Position::default().encode()?, b"0000000000000000none");
/// assert_eq!(Position::layout().fields()[1].to_string(), "previous_short (前日賣出口數)");
/// # Ok::<(), twclear_record::Error>(())
/// ```
#[macro_export]
macro_rules! layout {
    (@default $type:ty) => { <$type as ::core::default::Default>::default() };
    (@default $type:ty, $text:literal) => { <$type as $crate::__private::Scalar>::preset($text) };

    (@line $name:ident $type:ty) => {
        $crate::__private::Declaration::piece(<$type as $crate::Record>::layout)
    };
    (@line $name:ident $type:ty, $chinese:literal, $picture:expr) => {
        $crate::__private::Declaration::field(
            stringify!($name),
            $chinese,
            <$type as $crate::__private::Scalar>::KIND,
            $picture,
        )
    };

    (@doc $type:ty) => { concat!("The fields of [`", stringify!($type), "`].") };
    (@doc $type:ty, $chinese:literal $($picture:tt)*) => {
        concat!($chinese, ", `", $(stringify!($picture),)* "`.")
    };

    ($(
        $(#[$attribute:meta])*
        $visibility:vis struct $record:ident $($title:literal)? {$(
            $(#[doc = $note:literal])*
            $name:ident: $type:ty
            $(
                = $chinese:literal
                $symbol:tt($width:literal) $(V9($scale:literal))? $(~X($most:literal))?
                $(or $default:literal)?
            )?
            $(, $word:ident $(($($argument:expr),*))?)*;
        )*}
    )*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        $visibility struct $record {$(
            #[doc = $crate::layout!(
                @doc $type $(, $chinese $symbol($width) $(V9($scale))? $(~X($most))?)?
            )]
            $(#[doc = $note])*
            $visibility $name: $type,
        )*}

        impl ::core::default::Default for $record {
            #[inline]
            fn default() -> Self {
                Self {$($name: $crate::layout!(@default $type $($(, $default)?)?),)*}
            }
        }

        impl $crate::__private::Part for $record {
            #[inline]
            fn write(&self, writer: &mut $crate::__private::Writer) {
                $($crate::__private::Part::write(&self.$name, writer);)*
            }

            #[inline]
            fn read(reader: &mut $crate::__private::Reader<'_>) -> Self {
                Self {$($name: $crate::__private::Part::read(reader),)*}
            }
        }

        impl $crate::Record for $record {
            fn layout() -> &'static $crate::Layout {
                static LINES: &[$crate::__private::Declaration] = &[$(
                    $crate::layout!(@line $name $type $(, $chinese, $crate::__private::picture(
                        stringify!($symbol), $width, 0 $(+ $scale)?, 0 $(+ $most)?
                    ))?)
                    .note(concat!($($note),*))
                    $($(.or($default))?)?
                    $(.$word($($($argument),*)?))*,
                )*];
                static LAYOUT: ::std::sync::LazyLock<$crate::Layout> =
                    ::std::sync::LazyLock::new(|| {
                        $crate::Layout::new(stringify!($record), concat!($($title)?), LINES)
                    });
                &LAYOUT
            }
        }
    )*};
}

/// The picture that a line spells. Like every assertion here, this runs at compile time.
pub const fn picture(symbol: &str, width: usize, scale: u8, most: usize) -> Picture {
    let text = matches!(symbol.as_bytes(), b"X") && scale == 0;
    let number = matches!(symbol.as_bytes(), b"9") && most == 0;
    assert!(width > 0 && (text || number), "a picture is X(n), X(n)~X(m), 9(n) or 9(n)V9(m)");
    assert!(most == 0 || most > width, "a tail goes from its least width to its most");
    match (number, most) {
        (true, _) => Picture::Number { whole: width, scale },
        (false, 0) => Picture::Text { width },
        (false, _) => Picture::Tail { least: width, most },
    }
}

/// One line of a `layout!`: a field, or a piece that is declared elsewhere.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    content: Content,
    note: &'static str,
    default: Option<&'static str>,
    signed: bool,
    personal: bool,
    omissible: bool,
    clock: bool,
    prefix: Names,
    suffix: Names,
    digits: Option<usize>,
    scale: Option<u8>,
}

#[derive(Clone, Copy, Debug)]
enum Content {
    Field(Names, Kind, Picture),
    Piece(fn() -> &'static Layout),
}

/// English, then Chinese.
type Names = (&'static str, &'static str);

/// The words of a line, which `layout!` documents.
#[doc(hidden)]
impl Declaration {
    pub const fn field(
        name: &'static str,
        chinese_name: &'static str,
        kind: Kind,
        picture: Picture,
    ) -> Self {
        let number = matches!(picture, Picture::Number { .. });
        let suits = match kind.form {
            Form::Text => !number,
            Form::Code => picture.scale() == 0,
            Form::Unsigned | Form::Integer => number && picture.scale() == 0,
            Form::Decimal => number,
        };
        assert!(suits && picture.width() <= kind.capacity, "the type cannot hold this picture");
        Self::new(Content::Field((name, chinese_name), kind, picture))
    }

    pub const fn piece(layout: fn() -> &'static Layout) -> Self {
        Self::new(Content::Piece(layout))
    }

    pub const fn note(self, note: &'static str) -> Self {
        Self { note, ..self }
    }

    pub const fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub const fn optional(self) -> Self {
        self.or("")
    }

    pub const fn signed(self) -> Self {
        let suits = matches!(
            self.content,
            Content::Field(_, Kind { form: Form::Integer | Form::Decimal, .. }, _)
        );
        assert!(suits, "only an i64 or a Decimal can be signed");
        Self { signed: true, ..self }
    }

    pub const fn personal(self) -> Self {
        Self { personal: true, ..self }
    }

    pub const fn omissible(self) -> Self {
        Self { omissible: true, ..self }
    }

    pub const fn clock(self) -> Self {
        let suits = matches!(
            self.content,
            Content::Field(_, Kind { form: Form::Code, .. }, Picture::Number { whole: 8, .. })
        );
        assert!(suits, "only a code with the picture 9(8) can be a clock");
        Self { clock: true, ..self }
    }

    pub const fn prefix(self, english: &'static str, chinese: &'static str) -> Self {
        Self { prefix: (english, chinese), ..self }
    }

    pub const fn suffix(self, english: &'static str, chinese: &'static str) -> Self {
        Self { suffix: (english, chinese), ..self }
    }

    pub const fn digits(self, digits: usize) -> Self {
        Self { digits: Some(digits), ..self }
    }

    pub const fn scale(self, scale: u8) -> Self {
        Self { scale: Some(scale), ..self }
    }
}

impl Declaration {
    const fn new(content: Content) -> Self {
        Self {
            content,
            note: "",
            default: None,
            signed: false,
            personal: false,
            omissible: false,
            clock: false,
            prefix: ("", ""),
            suffix: ("", ""),
            digits: None,
            scale: None,
        }
    }

    /// The fields of this line, still without their offsets.
    pub(crate) fn fields(&self) -> Vec<Field> {
        let mut fields = match self.content {
            Content::Field(names, kind, picture) => vec![self.own_field(names, kind, picture)],
            Content::Piece(layout) => layout().fields().to_vec(),
        };
        fields.iter_mut().for_each(|field| self.adapt(field));
        fields
    }

    fn own_field(&self, names: Names, kind: Kind, picture: Picture) -> Field {
        Field {
            name: names.0.to_owned(),
            chinese_name: names.1.to_owned(),
            picture: if self.clock { Picture::Clock } else { picture },
            offset: 0,
            kind,
            note: if self.note.is_empty() { kind.note } else { self.note.trim() },
            default: None,
            signed: self.signed,
            personal: kind.personal,
            omissible: false,
        }
    }

    fn adapt(&self, field: &mut Field) {
        field.name = [self.prefix.0, &field.name, self.suffix.0].concat();
        field.chinese_name = [self.prefix.1, &field.chinese_name, self.suffix.1].concat();
        field.default = field.default.or(self.default);
        field.personal |= self.personal;
        field.omissible |= self.omissible;
        if let Picture::Number { whole, scale } = &mut field.picture {
            if field.kind.form != Form::Code {
                *whole = self.digits.unwrap_or(*whole);
            }
            if field.kind.form == Form::Decimal {
                *scale = self.scale.unwrap_or(*scale);
            }
        }
    }
}

//! The header of a `.npy` file: a Python dictionary, as described in `numpy.lib.format`.

/// What a header says. Nothing in it has been checked against the size of the file.
pub(super) struct NpyHeader<'a> {
    /// The name and type code of each field of a record, or one type code with no name.
    pub fields: Vec<(&'a str, &'a str)>,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
}

/// The header at the start of `bytes`, and where the data starts.
pub(super) fn parse(bytes: &[u8]) -> Option<(NpyHeader<'_>, usize)> {
    let (start, len) = match *bytes.get(6..)? {
        [1, _, a, b, ..] => (10, usize::from(u16::from_le_bytes([a, b]))),
        [2 | 3, _, a, b, c, d, ..] => (12, usize::try_from(u32::from_le_bytes([a, b, c, d])).ok()?),
        _ => return None,
    };
    let text = std::str::from_utf8(bytes.get(start..)?.get(..len)?).ok()?;
    Some((Parser(text).dictionary()?, start + len))
}

/// The text that has not been parsed yet.
struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn eat(&mut self, token: &str) -> bool {
        self.0
            .trim_start()
            .strip_prefix(token)
            .map(|rest| self.0 = rest)
            .is_some()
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.eat(token).then_some(())
    }

    fn string(&mut self) -> Option<&'a str> {
        let quote = ["'", "\""].into_iter().find(|quote| self.eat(quote))?;
        let (string, rest) = self.0.split_once(quote)?;
        self.0 = rest;
        Some(string)
    }

    fn size(&mut self) -> Option<usize> {
        let text = self.0.trim_start();
        let (digits, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
        // Python 2 wrote `3L`.
        self.0 = rest.trim_start_matches('L');
        digits.parse().ok()
    }

    fn list<T>(
        &mut self,
        open: &str,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            self.eat(",");
        }
        Some(items)
    }

    fn fields(&mut self) -> Option<Vec<(&'a str, &'a str)>> {
        if !self.0.trim_start().starts_with('[') {
            return Some(vec![("", self.string()?)]);
        }
        self.list("[", "]", |parser| {
            match parser.list("(", ")", Self::string)?[..] {
                [name, code] => Some((name, code)),
                _ => None,
            }
        })
    }

    fn dictionary(&mut self) -> Option<NpyHeader<'a>> {
        let (mut fields, mut fortran_order, mut shape) = (None, None, None);
        self.list("{", "}", |parser| {
            let key = parser.string()?;
            parser.expect(":")?;
            match key {
                "descr" => fields = Some(parser.fields()?),
                "shape" => shape = Some(parser.list("(", ")", Self::size)?),
                "fortran_order" if parser.eat("True") => fortran_order = Some(true),
                "fortran_order" if parser.eat("False") => fortran_order = Some(false),
                _ => return None,
            }
            Some(())
        })?;
        Some(NpyHeader {
            fields: fields?,
            fortran_order: fortran_order?,
            shape: shape?,
        })
    }
}

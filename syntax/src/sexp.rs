//! A cursor into the tree. It is `Copy` and allocates nothing, unlike rowan's `SyntaxNode`.

use rowan::{Children, GreenNodeData, GreenTokenData, NodeOrToken, TextRange, TextSize};

use crate::lexer::{Kind, symbol_name};

/// A list or a token, with its offset in the segment.
#[derive(Clone, Copy)]
pub struct Sexp<'a> {
    green: NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>,
    start: TextSize,
    kind: Kind,
}

impl<'a> Sexp<'a> {
    pub(crate) fn root(green: &'a GreenNodeData) -> Self {
        Sexp { green: NodeOrToken::Node(green), start: TextSize::new(0), kind: Kind::Root }
    }

    #[inline]
    pub fn kind(self) -> Kind {
        self.kind
    }

    #[inline]
    pub fn is_list(self) -> bool {
        self.kind == Kind::List
    }

    #[inline]
    pub fn range(self) -> TextRange {
        TextRange::at(self.start, self.green.text_len())
    }

    /// A list's `)`, or its end if it is not closed. The whole of a token.
    pub fn closing(self) -> TextRange {
        let Some(list) = self.green.into_node() else { return self.range() };
        let is_closed =
            list.children().next_back().is_some_and(|last| last.kind().0 == Kind::Close as u16);
        let end = self.range().end();
        TextRange::new(end - TextSize::new(is_closed.into()), end)
    }

    /// A token's text. Empty for a list.
    #[inline]
    pub fn text(self) -> &'a str {
        self.green.into_token().map_or("", GreenTokenData::text)
    }

    /// The name of a symbol, without its bars.
    #[inline]
    pub fn symbol(self) -> Option<&'a str> {
        symbol_name(self.kind, self.text())
    }

    /// Whether this is `word` without bars, as a reserved word must be.
    #[inline]
    pub fn is_word(self, word: &str) -> bool {
        self.kind == Kind::Symbol && self.text() == word
    }

    pub fn keyword(self) -> Option<&'a str> {
        (self.kind == Kind::Keyword).then(|| self.text())
    }

    /// What a list holds, without parentheses, white space and comments. Nothing for a token.
    #[inline]
    pub fn items(self) -> Items<'a> {
        Items(self.children())
    }

    /// The items of a list that has exactly `N`.
    pub fn exactly<const N: usize>(self) -> Option<[Sexp<'a>; N]> {
        self.is_list().then(|| self.items().exactly())?
    }

    /// What follows `word` in a list that begins with it.
    pub fn after_word(self, word: &str) -> Option<Items<'a>> {
        let mut items = self.items();
        items.next()?.is_word(word).then_some(items)
    }

    /// With white space, comments and parentheses.
    #[inline]
    pub(crate) fn children(self) -> AllChildren<'a> {
        AllChildren {
            children: self.green.into_node().map(GreenNodeData::children),
            at: self.start,
        }
    }

    /// This and everything in it, each list before its contents.
    pub fn descendants(self) -> impl Iterator<Item = Sexp<'a>> {
        let mut stack = vec![self.children()];
        std::iter::once(self).chain(std::iter::from_fn(move || {
            loop {
                let Some(child) = stack.last_mut()?.next() else {
                    stack.pop();
                    continue;
                };
                if child.is_list() {
                    stack.push(child.children());
                }
                return Some(child);
            }
        }))
    }

    /// Every token in order, white space and comments too.
    pub fn tokens(self) -> impl Iterator<Item = Sexp<'a>> {
        self.descendants().filter(|sexp| sexp.green.as_token().is_some())
    }

    /// The lists and the atom that touch `offset`, outermost first.
    pub fn path_to(self, offset: TextSize) -> impl Iterator<Item = Sexp<'a>> {
        let step = move |parent: &Sexp<'a>| {
            let holds = parent.items().find(|item| item.range().contains(offset));
            holds.or_else(|| {
                parent.items().find(|item| !item.is_list() && item.range().end() == offset)
            })
        };
        std::iter::successors(step(&self), step)
    }
}

#[derive(Clone)]
pub(crate) struct AllChildren<'a> {
    children: Option<Children<'a>>,
    at: TextSize,
}

impl<'a> Iterator for AllChildren<'a> {
    type Item = Sexp<'a>;

    #[inline]
    fn next(&mut self) -> Option<Sexp<'a>> {
        let green = self.children.as_mut()?.next()?;
        let start = self.at;
        self.at += green.text_len();
        Some(Sexp { green, start, kind: Kind::ALL[green.kind().0 as usize] })
    }
}

#[derive(Clone)]
pub struct Items<'a>(AllChildren<'a>);

impl<'a> Items<'a> {
    pub fn peek(&self) -> Option<Sexp<'a>> {
        self.clone().next()
    }

    /// The next item, if it is `wanted`.
    pub fn next_if(&mut self, wanted: impl FnOnce(Sexp<'a>) -> bool) -> Option<Sexp<'a>> {
        self.peek().filter(|&item| wanted(item)).and_then(|_| self.next())
    }

    /// The remaining items, if there are exactly `N`.
    pub fn exactly<const N: usize>(mut self) -> Option<[Sexp<'a>; N]> {
        let mut items = [self.next()?; N];
        for slot in &mut items[1..] {
            *slot = self.next()?;
        }
        self.next().is_none().then_some(items)
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Sexp<'a>;

    #[inline]
    fn next(&mut self) -> Option<Sexp<'a>> {
        self.0.find(|child| child.kind as u16 > Kind::Close as u16)
    }
}

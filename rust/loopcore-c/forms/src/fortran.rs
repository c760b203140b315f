//! Free-form Fortran modules of generic subroutines.

use std::fmt::Write;

/// A subroutine, whose dummy arguments are declared in the order in which they are listed.
#[derive(Default)]
pub struct Subroutine {
    arguments: Vec<String>,
    /// Integers first, since the shapes of arrays depend on them.
    integers: Vec<String>,
    lines: Vec<String>,
}

impl Subroutine {
    /// Adds a dummy argument such as `masses2(0:2)`.
    pub fn argument(&mut self, kind: &str, name_and_shape: &str) {
        self.arguments.extend(name_and_shape.split('(').next().map(String::from));
        let lines = if kind.starts_with("integer") { &mut self.integers } else { &mut self.lines };
        lines.push(format!("{kind} :: {name_and_shape}"));
    }

    /// Adds a local declaration or a statement, after all arguments.
    pub fn line(&mut self, line: impl Into<String>) {
        self.lines.push(line.into());
    }
}

/// A public name and its forms.
pub type Generic = (String, Vec<Subroutine>);

pub fn module(name: &str, uses: &str, generics: &[Generic]) -> String {
    let (mut head, mut body) =
        (format!("module {name}\nuse {uses}\nimplicit none\nprivate\n"), String::new());
    for (generic, forms) in generics {
        _ = writeln!(head, "public :: {generic}");
        for (k, form) in forms.iter().enumerate() {
            // A single form stays a plain subroutine, which takes array elements for its arrays too.
            let specific = if forms.len() == 1 { generic.clone() } else { format!("{generic}_{k}") };
            if forms.len() > 1 {
                _ = writeln!(head, "interface {generic}\n  module procedure {specific}\nend interface");
            }
            _ = writeln!(body, "\nsubroutine {specific}({})", form.arguments.join(", "));
            form.integers.iter().chain(&form.lines).for_each(|line| _ = writeln!(body, "  {line}"));
            body += "end subroutine\n";
        }
    }
    format!("{head}contains\n{body}end module\n").lines().map(continued).collect()
}

/// Breaks a line after commas, well before the standard's 132 columns.
fn continued(line: &str) -> String {
    let (mut lines, mut width) = (String::new(), 0);
    for piece in line.split_inclusive(", ") {
        if width > 0 && width + piece.len() > 100 {
            (lines, width) = (lines + "&\n    ", 0);
        }
        (lines, width) = (lines + piece, width + piece.len());
    }
    lines + "\n"
}

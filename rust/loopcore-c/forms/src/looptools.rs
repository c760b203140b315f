//! The functions of LoopTools, listed once and written out three times: as the library's symbols,
//! which follow Fortran's conventions, and as the headers for Fortran and for C.

use crate::{invariants, letter};

/// The highest rank of A to E.
const RANKS: [usize; 5] = [2, 3, 4, 5, 4];

/// The order of `src/stand_in/looptools/parameters.rs`.
const SETTINGS: [(&str, Type); 13] = [
    ("mudim", Real),
    ("delta", Real),
    ("lambda", Real),
    ("minmass", Real),
    ("uvdiv", Real),
    ("diffeps", Real),
    ("zeroeps", Real),
    ("versionkey", Integer),
    ("maxdev", Real),
    ("cmpbits", Integer),
    ("debugkey", Integer),
    ("warndigits", Integer),
    ("errdigits", Integer),
];

/// LoopTools' Fortran header leaves these out, so programs declare them and must not find them declared.
const UNDECLARED: [&str; 4] = ["getuvdiv", "getdiffeps", "getzeroeps", "getcmpbits"];

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Void,
    Integer,
    /// Counts from 1 in Fortran and from 0 in C.
    Identifier,
    Handle,
    Real,
    Complex,
    /// The caller's array for results.
    Results,
}
use Type::{Complex, Handle, Identifier, Integer, Real, Results, Void};

impl Type {
    /// Its name in the library, in the C header and in the Fortran header.
    fn names(self) -> [&'static str; 3] {
        match self {
            Void => ["void", "void", ""],
            Integer | Identifier => ["int", "int", "integer"],
            Handle => ["memindex"; 3],
            Real => ["double", "double", "RealType"],
            Complex | Results => ["COMPLEX", "ComplexType", "ComplexType"],
        }
    }
}

struct Function {
    name: String,
    returns: Type,
    arguments: Vec<(Type, String)>,
    /// In C, where each argument is a pointer.
    body: String,
}

fn function(name: &str, returns: Type, arguments: &[(Type, &str)], body: &str) -> Function {
    let arguments = arguments.iter().map(|&(kind, name)| (kind, name.into())).collect();
    Function { name: name.into(), returns, arguments, body: body.into() }
}

fn list(items: impl Iterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

impl Function {
    fn symbol(&self) -> String {
        format!("{}_", self.name.to_lowercase())
    }

    fn parameters(&self, declare: impl Fn(Type, &str) -> String) -> String {
        let parameters = list(self.arguments.iter().map(|(kind, name)| declare(*kind, name)));
        if parameters.is_empty() { "void".into() } else { parameters }
    }

    fn prototype(&self) -> String {
        let pointer = |kind: Type, name: &str| {
            format!("{}{} *{name}", if kind == Results { "" } else { "const " }, kind.names()[0])
        };
        format!("{} {}({})", self.returns.names()[0], self.symbol(), self.parameters(pointer))
    }

    /// The function for C and C++, under the given name.
    fn inline(&self, name: &str) -> String {
        let parameters = self.parameters(|kind, name| {
            format!("{} {}{name}", kind.names()[1], if kind == Results { "*" } else { "" })
        });
        let shift = if self.arguments.iter().any(|(kind, _)| *kind == Identifier) { "lt_id++; " } else { "" };
        let passed = list(self.arguments.iter().map(|(kind, name)| match kind {
            Results => format!("(COMPLEX *){name}"),
            Complex => format!("(const COMPLEX *)&{name}"),
            _ => format!("&{name}"),
        }));
        let call = format!("{}({passed})", self.symbol());
        let statement = match self.returns {
            Void => call,
            Complex => format!("return ToComplex({call})"),
            _ => format!("return {call}"),
        };
        format!(
            "static inline {} {name}({parameters}) {{\n    {shift}{statement};\n}}\n",
            self.returns.names()[1]
        )
    }
}

/// `prefix` with every ascending string of `length` digits from `first` to `last`.
fn ascending(prefix: String, first: usize, last: usize, length: usize) -> Vec<String> {
    if length == 0 {
        return vec![prefix];
    }
    (first..=last).flat_map(|digit| ascending(format!("{prefix}{digit}"), digit, last, length - 1)).collect()
}

/// The indices of the coefficients, in their order.
fn labels(n: usize) -> Vec<String> {
    let blocks = (1..=RANKS[n - 1]).flat_map(|rank| (0..=rank / 2).rev().map(move |pairs| (rank, pairs)));
    let higher = blocks.flat_map(|(rank, pairs)| ascending("00".repeat(pairs), 1, n - 1, rank - 2 * pairs));
    std::iter::once("0".into()).chain(higher).collect()
}

/// All functions of one integral, for real arguments or for complex ones.
fn integrals(n: usize, number: Type) -> Vec<Function> {
    // A prefix keeps the names of the arguments apart from the program's macros.
    let names =
        invariants(n).into_iter().chain((0..n).map(|k| format!("m{k}"))).map(|name| format!("lt_{name}"));
    let names = Vec::from_iter(names);
    let items = list(
        names.iter().map(|name| if number == Real { format!("{{*{name}, 0}}") } else { format!("*{name}") }),
    );
    let make = |name: String, returns, first: Option<(Type, &str)>, native: &str, rest: &str| {
        let arguments = Vec::from_iter(first.into_iter().chain(names.iter().map(|name| (number, &name[..]))));
        let call = format!("loopcore_looptools_{native}({n}, arguments{rest})");
        let body = format!(
            "const COMPLEX arguments[] = {{{items}}}; {}{call};",
            if returns == Void { "" } else { "return " }
        );
        function(&format!("{name}{}", if number == Real { "" } else { "C" }), returns, &arguments, &body)
    };
    let (x, results, labels) = (letter(n), Some((Results, "lt_results")), labels(n));
    let mut functions = vec![
        make(format!("{x}0i"), Complex, Some((Identifier, "lt_id")), "coefficient", ", *lt_id - 1"),
        make(format!("{x}get"), Handle, None, "get", ""),
        make(format!("{x}put"), Void, results, "put", ", false, lt_results"),
        match n {
            1 | 2 => make(format!("{x}putnocache"), Void, results, "put", ", false, lt_results"),
            _ => make(format!("{x}0nocache"), Void, results, "put", ", true, lt_results"),
        },
    ];
    let named = labels.iter().take(if n > 2 { 1 } else { labels.len() }).map(|label| format!("{x}{label}"));
    let derivatives = labels.iter().filter(|_| n == 2).map(|label| format!("DB{label}"));
    for (k, name) in named.chain(derivatives).enumerate() {
        functions.push(make(name, Complex, None, "coefficient", &format!(", {}", 3 * k)));
    }
    functions
}

fn functions() -> Vec<Function> {
    let (x, z) = ([(Real, "lt_x")], [(Complex, "lt_z")]);
    let mut all = vec![
        function("ltini", Void, &[], "loopcore_looptools_read_environment(loopcore_in_parallel());"),
        function("ltexi", Void, &[], "loopcore_looptools_summarise();"),
        function("clearcache", Void, &[], "loopcore_looptools_release(true);"),
        function("markcache", Void, &[], "loopcore_looptools_mark();"),
        function("restorecache", Void, &[], "loopcore_looptools_release(false);"),
        function(
            "setdebugrange",
            Void,
            &[(Integer, "lt_from"), (Integer, "lt_to")],
            "(void)lt_from, (void)lt_to;",
        ),
        function(
            "getepsi",
            Integer,
            &[],
            "const double x = loopcore_looptools_setting(2); return x < 0 ? (int)-x : 0;",
        ),
        // Behind Xval. Its name is so short that the macros make no line of a program longer than LoopTools' do.
        function("lt_", Complex, &[(Handle, "lt_place")], "return loopcore_looptools_value(*lt_place);"),
        // On the cut, these are on the sides on which LoopTools' are.
        function("Li2", Complex, &x, "return loopcore_dilogarithm(*lt_x, -0.0);"),
        function("Li2C", Complex, &z, "return loopcore_dilogarithm(lt_z->re, lt_z->im);"),
        function("Li2omx", Complex, &x, "return loopcore_dilogarithm(1 - *lt_x, -0.0);"),
        function("Li2omxC", Complex, &z, "return loopcore_dilogarithm(1 - lt_z->re, -lt_z->im);"),
    ];
    for (key, (name, kind)) in SETTINGS.into_iter().enumerate() {
        let set = format!("loopcore_looptools_set({key}, *lt_x, loopcore_in_parallel());");
        // getlambda is 0 in dimensional regularisation, whichever order getepsi names.
        let value = if name == "lambda" { "x < 0 ? 0 : x".into() } else { format!("({})x", kind.names()[0]) };
        let get = format!("const double x = loopcore_looptools_setting({key}); return {value};");
        all.push(function(&format!("set{name}"), Void, &[(kind, "lt_x")], &set));
        all.push(function(&format!("get{name}"), kind, &[], &get));
    }
    all.extend(
        (1..=RANKS.len())
            .flat_map(|n| [Real, Complex].into_iter().flat_map(move |number| integrals(n, number))),
    );
    all
}

/// The identifiers, which start at `first`, and the keys.
fn constants(first: usize) -> String {
    let mut constants = Vec::new();
    for n in 1..=RANKS.len() {
        let (prefix, labels) = (letter(n).to_lowercase().to_string().repeat(2), labels(n));
        let derivatives = labels.iter().take(if n == 2 { 5 } else { 0 }).map(|label| format!("dbb{label}"));
        let names = Vec::from_iter(labels.iter().map(|label| format!("{prefix}{label}")).chain(derivatives));
        constants.push((format!("N{prefix}"), 3 * names.len()));
        constants.extend(names.into_iter().zip((first..).step_by(3)));
    }
    let keys = ["A0", "Bget", "C0", "D0", "D0C", "E0", "Eget", "EgetC"];
    constants.extend(keys.iter().enumerate().map(|(k, name)| (format!("Key{name}"), 1 << (2 * k))));
    constants.extend((1..=RANKS.len()).map(|n| (format!("Debug{}", letter(n)), 1 << (n - 1))));
    constants.extend([("KeyAll".into(), 0x5555), ("DebugAll".into(), 0x1f)]);
    constants.iter().map(|(name, value)| format!("#define {name} {value}\n")).collect()
}

/// `Aval`, `AvalC`, .. `EvalC`.
fn value_names() -> impl Iterator<Item = String> {
    (1..=RANKS.len()).flat_map(|n| ["", "C"].map(|suffix| format!("{}val{suffix}", letter(n))))
}

pub fn library() -> String {
    let definitions = functions().into_iter().map(|f| format!("{} {{ {} }}\n", f.prototype(), f.body));
    std::iter::once("#include \"native.h\"\n".into()).chain(definitions).collect()
}

pub fn fortran_header() -> String {
    let values = String::from_iter(value_names().map(|name| format!("#define {name}(id,p) lt_(p+id+0_8)\n")));
    let declared =
        functions().into_iter().filter(|f| f.returns != Void && !UNDECLARED.contains(&&f.name[..]));
    let declarations =
        declared.map(|f| format!("      {0} {1}\n      external {1}\n", f.returns.names()[2], f.name));
    include_str!("../../looptools/looptools.h.in")
        .replace("@CONSTANTS@", &(constants(1) + &values))
        .replace("@DECLARATIONS@", &String::from_iter(declarations))
}

pub fn c_header() -> String {
    let (functions, mut inline) = (functions(), String::new());
    for function in &functions {
        inline += &function.inline(&function.name);
        // LoopTools also spells these with a capital.
        if ["set", "get"].iter().any(|verb| function.name.starts_with(verb)) {
            inline += &function.inline(&(function.name[..1].to_uppercase() + &function.name[1..]));
        }
    }
    for name in value_names() {
        inline += &format!(
            "static inline ComplexType {name}(int lt_id, memindex lt_h) {{ return lt_(lt_h + lt_id + 1); }}\n"
        );
    }
    include_str!("../../looptools/clooptools.h.in")
        .replace("@CONSTANTS@", &constants(0))
        .replace("@PROTOTYPES@", &String::from_iter(functions.iter().map(|f| f.prototype() + ";\n")))
        .replace("@FUNCTIONS@", &inline)
}

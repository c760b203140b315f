//! COLLIER's integrals in all their forms, with its names for the dummy arguments.

use crate::fortran::{Generic, Subroutine, module};
use crate::{invariants, letter};

const IN: &str = "complex(dp), intent(in)";
const OUT: &str = "complex(dp), intent(out)";
const INTEGER: &str = "integer, intent(in)";
const ERROR: &str = "real(dp), intent(out), optional";
const NATIVE: &str = "loopcore_collier_native";

/// The names of `collier/native.f90`.
#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Coefficients,
    Components,
    Derivatives,
}
use Quantity::{Coefficients, Components, Derivatives};

/// How momenta, invariants and masses are passed.
#[derive(Clone, Copy, PartialEq)]
enum Input {
    /// One by one, for this many propagators.
    Separate(usize),
    /// In arrays, for this many propagators.
    Arrays(usize),
    /// In arrays, followed by `N`.
    AnyN,
    /// One mass in an array, followed by `N`.
    Tadpole,
}
use Input::{AnyN, Arrays, Separate, Tadpole};

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Indexed,
    List,
}
use Shape::{Indexed, List};

/// What a subroutine passes on for its kinematics.
struct Kinematics {
    propagators: String,
    arguments: String,
    sizes: Vec<String>,
}

/// Adds the dummy arguments for the kinematics.
fn kinematics(form: &mut Subroutine, quantity: Quantity, input: Input) -> Kinematics {
    let (mut arguments, mut sizes) = (Vec::new(), Vec::new());
    let mut pass = |keyword: &str, dummies: &[String], actual: &str| {
        dummies.iter().for_each(|dummy| form.argument(IN, dummy));
        arguments.extend((!dummies.is_empty()).then(|| format!("{keyword}={actual}")));
    };
    match input {
        Separate(n) => {
            let momenta =
                Vec::from_iter((1..n).filter(|_| quantity == Components).map(|k| format!("p{k}vec")));
            let vectors = Vec::from_iter(momenta.iter().map(|name| format!("{name}(0:3)")));
            let masses2 = Vec::from_iter((0..n).map(|k| format!("m{k}2")));
            pass("momenta", &vectors, &format!("[{}]", momenta.join(", ")));
            pass("invariants", &invariants(n), &format!("[{}]", invariants(n).join(", ")));
            pass("masses2", &masses2, &format!("[{}]", masses2.join(", ")));
        }
        Arrays(1) | Tadpole => {
            pass("masses2", &["masses2(0:0)".into()], "masses2");
            sizes = vec!["invariants=0".into(), "masses2=1".into()];
        }
        Arrays(n) => {
            if quantity == Components {
                pass("momenta", &[format!("MomVec(0:3, {})", n - 1)], "MomVec");
            }
            pass("invariants", &[format!("MomInv({})", invariants(n).len())], "MomInv");
            pass("masses2", &[format!("masses2(0:{})", n - 1)], "masses2");
        }
        AnyN => {
            if quantity == Components {
                pass("momenta", &["MomVec(0:3, N - 1)".into()], "MomVec");
            }
            pass("invariants", &["MomInv(:)".into()], "MomInv");
            pass("masses2", &["masses2(:)".into()], "masses2");
            sizes = vec!["invariants=size(MomInv)".into(), "masses2=size(masses2)".into()];
        }
    }
    let propagators = match input {
        Separate(n) | Arrays(n) => n.to_string(),
        AnyN | Tadpole => {
            form.argument(INTEGER, "N");
            "N".into()
        }
    };
    Kinematics { propagators, arguments: arguments.join(", "), sizes }
}

impl Kinematics {
    /// The call of the library, without its closing bracket.
    fn call(&self, quantity: Quantity, rank: &str, shape: Shape, [values, uv]: [&str; 2]) -> String {
        let quantity = ["coefficients", "components", "derivatives"][quantity as usize];
        let mut sizes = self.sizes.clone();
        if shape == List {
            sizes.extend([format!("values=size({values})"), format!("uv=size({uv})")]);
        }
        let (Self { propagators, arguments, .. }, sizes) = (self, sizes.join(", "));
        format!(
            "call integral({quantity}, {propagators}, {rank}, sizes({sizes}), {values}, {uv}, {arguments}"
        )
    }
}

/// A form that returns all ranks up to `rmax`, in arrays `name` and `nameuv`.
fn all_ranks(name: &str, quantity: Quantity, input: Input, shape: Shape) -> Subroutine {
    let bounds = match (shape, quantity, input) {
        (Indexed, Components, _) => ["0:rmax"; 4].join(", "),
        (Indexed, _, Separate(n) | Arrays(n)) => format!("0:rmax/2{}", ", 0:rmax".repeat(n - 1)),
        _ => ":".into(),
    };
    let mut form = Subroutine::default();
    form.argument(OUT, &format!("{name}({bounds})"));
    form.argument(OUT, &format!("{name}uv({bounds})"));
    let call =
        kinematics(&mut form, quantity, input).call(quantity, "rmax", shape, [name, &format!("{name}uv")]);
    form.argument(INTEGER, "rmax");
    form.argument(ERROR, &format!("{name}err(0:rmax)"));

    // Two arguments that COLLIER has for its own recursion: a label in its cache, and a second estimate.
    if quantity == Coefficients && matches!((input, shape), (Separate(_), Indexed) | (AnyN | Tadpole, _)) {
        form.argument("integer, intent(in), optional", "id_in");
    }
    if quantity == Coefficients && matches!(input, Separate(3..) | Arrays(3..) | AnyN) {
        form.argument(ERROR, &format!("{name}err2(0:rmax)"));
        form.line(format!("if (present({name}err2)) then"));
        form.line(format!("  {call}, error={name}err2)"));
        form.line(format!("  if (present({name}err)) {name}err = {name}err2"));
        form.line("  return");
        form.line("end if");
    }
    form.line(format!("{call}, error={name}err)"));
    form
}

/// A form that returns the entry at `position`, counted from 1, which is of this `rank`.
fn one_entry(
    name: &str,
    quantity: Quantity,
    input: Input,
    rank: usize,
    position: usize,
    has_uv: bool,
) -> Subroutine {
    let mut form = Subroutine::default();
    form.argument(OUT, name);
    if has_uv {
        form.argument(OUT, &format!("{name}uv"));
    }
    let call =
        kinematics(&mut form, quantity, input).call(quantity, &rank.to_string(), List, ["values", "uv"]);
    form.line(format!("complex(dp) :: values({0}), uv({0})", [1, 2, 4][rank]));
    form.line(format!("{call})"));
    form.line(format!("{name} = values({position})"));
    if has_uv {
        form.line(format!("{name}uv = uv({position})"));
    }
    form
}

fn four_forms(name: &str, quantity: Quantity, n: usize) -> Vec<Subroutine> {
    let inputs = [Separate(n), Arrays(n)].into_iter();
    inputs.flat_map(|input| [Indexed, List].map(|shape| all_ranks(name, quantity, input, shape))).collect()
}

fn generic(name: &str, forms: impl IntoIterator<Item = Subroutine>) -> Generic {
    (format!("{name}_cll"), forms.into_iter().collect())
}

/// The source of `module collier_coefs`.
pub fn coefficients() -> String {
    let mut generics = vec![
        generic("A", [all_ranks("A", Coefficients, Separate(1), Indexed)]),
        generic("A0", [one_entry("A0", Coefficients, Separate(1), 0, 1, false)]),
        generic(
            "TN",
            [all_ranks("TN", Coefficients, AnyN, List), all_ranks("A", Coefficients, Tadpole, List)],
        ),
        generic("DB", four_forms("DB", Derivatives, 2)),
    ];
    for n in 2..=7 {
        let (name, scalar) = (letter(n).to_string(), format!("{}0", letter(n)));
        generics.push(generic(&name, four_forms(&name, Coefficients, n)));
        if n < 7 {
            let forms =
                [Separate(n), Arrays(n)].map(|input| one_entry(&scalar, Coefficients, input, 0, 1, false));
            generics.push(generic(&scalar, forms));
        }
    }
    for (name, rank, position) in [("DB0", 0, 1), ("DB1", 1, 2), ("DB00", 2, 3), ("DB11", 2, 4)] {
        // The manual has DB00 without its UV part, and programs have it with.
        let forms =
            [false, true].into_iter().filter(|&has_uv| !has_uv || name == "DB00").flat_map(|has_uv| {
                [Separate(2), Arrays(2)]
                    .map(|input| one_entry(name, Derivatives, input, rank, position, has_uv))
            });
        generics.push(generic(name, forms));
    }
    module("collier_coefs", NATIVE, &generics)
}

/// The source of `module collier_tensors`.
pub fn tensors() -> String {
    let named =
        |n| generic(&format!("{}ten", letter(n)), four_forms(&format!("T{}", letter(n)), Components, n));
    let any = [("TN", AnyN), ("TA", Tadpole)].into_iter();
    let any =
        any.flat_map(|(name, input)| [Indexed, List].map(|shape| all_ranks(name, Components, input, shape)));
    module("collier_tensors", NATIVE, &Vec::from_iter((1..=7).map(named).chain([generic("TNten", any)])))
}

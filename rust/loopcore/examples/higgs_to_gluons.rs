//! The top-quark loop of `H → gg` against the Higgs mass: `cargo run --release --example higgs_to_gluons`.
//!
//! The form factor `F = (6m²/s) [1 - (s - 4m²) C0(0, 0, s; m, m, m)/2]` tends to 1 for a heavy quark.

use loopcore::{Batch, Complex64, Error, Options, Rows};

const TOP_MASS: f64 = 172.5;

fn main() -> Result<(), Error> {
    let higgs_masses = [10.0, 125.0, 250.0, 345.0, 500.0, 1000.0];
    let invariants = higgs_masses.map(|mass| [0.0, 0.0, mass * mass]);
    let m2 = TOP_MASS * TOP_MASS;
    let masses2 = [Complex64::from(m2); 3];

    let batch = Batch::coefficients(
        invariants.len(),
        3,
        Rows::Each(invariants.as_flattened()),
        Rows::Same(&masses2),
        0,
    )?;
    let c0 = batch.evaluate(&Options::new().tolerance(1e-12))?;

    println!("  mass  form factor           error of C0");
    for ((mass, c0), error) in higgs_masses.iter().zip(c0.finite()).zip(c0.error()) {
        let s = mass * mass;
        let form_factor = 6.0 * m2 / s * (1.0 - (s - 4.0 * m2) * c0 / 2.0);
        println!("{mass:>6}  {:<20}  {error:.0e}", format!("{form_factor:.6}"));
    }
    Ok(())
}

//! All integrals of a process.

use loopcore::{Complex64, Error, Events, Layout, Quantity, Rows};

use crate::boundary::{Fault, Status, array, given, status_of, verdict};
use crate::options::Options;
use crate::output::{Output, zero_poles};

/// The integrals of a process. What they share is computed once per event. Threads may share a
/// plan while none of them adds to it.
pub struct Plan(loopcore::Plan);

/// An empty plan for a process whose `legs` have these squared masses. `*plan` is NULL if refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_plan_new(
    legs: usize,
    leg_masses2: *const f64,
    plan: Option<&mut *mut Plan>,
) -> Status {
    status_of(|| {
        let plan = given("plan", plan)?;
        *plan = std::ptr::null_mut();
        // SAFETY: the crate's contract.
        let leg_masses2 = unsafe { array("leg_masses2", leg_masses2, legs) }?;
        *plan = Box::into_raw(Box::new(Plan(loopcore::Plan::new(leg_masses2)?)));
        Ok(())
    })
}

/// Frees a plan, or does nothing for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn loopcore_plan_free(plan: Option<Box<Plan>>) {
    drop(plan);
}

/// Adds an integral. `vertices` has an item for each leg: k if the leg enters between propagators
/// k and k + 1, so that its momentum is part of p_{k+1} - p_k. `*index`, unless NULL, gets the
/// integral's place among the outputs, which counts from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_plan_add(
    plan: Option<&mut Plan>,
    propagators: usize,
    vertices: *const usize,
    masses2: *const Complex64,
    rank: usize,
    index: Option<&mut usize>,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe {
        loopcore_plan_add_with_powers(plan, propagators, vertices, masses2, std::ptr::null(), rank, index)
    }
}

/// `loopcore_plan_add` with a power for each propagator. NULL means that all are 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_plan_add_with_powers(
    plan: Option<&mut Plan>,
    propagators: usize,
    vertices: *const usize,
    masses2: *const Complex64,
    powers: *const usize,
    rank: usize,
    index: Option<&mut usize>,
) -> Status {
    status_of(|| {
        let Plan(plan) = given("plan", plan)?;
        Layout::new(Quantity::Coefficients, propagators, rank)?;
        // SAFETY: the crate's contract.
        let (vertices, masses2, powers) = unsafe {
            (
                array("vertices", vertices, plan.legs())?,
                array("masses2", masses2, propagators)?,
                array("powers", powers, if powers.is_null() { 0 } else { propagators })?,
            )
        };
        let added = plan.add_with_powers(&legs_by_vertex(vertices, propagators)?, masses2, rank, powers)?;
        if let Some(index) = index {
            *index = added;
        }
        Ok(())
    })
}

fn legs_by_vertex(vertices: &[usize], propagators: usize) -> Result<Vec<Vec<usize>>, Fault> {
    let mut legs = vec![Vec::new(); propagators];
    for (leg, &vertex) in vertices.iter().enumerate() {
        let problem = || format!("expected a vertex below {propagators}, got {vertex}");
        legs.get_mut(vertex).ok_or_else(|| Fault::bad(&format!("vertices[{leg}]"), problem()))?.push(leg);
    }
    Ok(legs)
}

type Prepare = for<'a> fn(&'a loopcore::Plan, usize, Rows<'a, [f64; 4]>) -> Result<Events<'a>, Error>;

unsafe fn evaluate(
    prepare: Prepare,
    plan: Option<&Plan>,
    events: usize,
    momenta: *const f64,
    options: Option<&Options>,
    outputs: *const Output,
    integrals: usize,
) -> Status {
    // SAFETY: the crate's contract.
    status_of(|| unsafe {
        let Plan(plan) = given("plan", plan)?;
        let momenta = array("momenta", momenta.cast(), events.saturating_mul(plan.legs()))?;
        let batch = prepare(plan, events, Rows::Each(momenta))?;
        let layouts = batch.layouts();
        if integrals != layouts.len() {
            return Err(Fault::bad(
                "integrals",
                format_args!("the plan has {}, got {integrals}", layouts.len()),
            ));
        }
        let outputs = array("outputs", outputs, integrals)?.iter().zip(layouts).enumerate();
        let buffers = outputs.map(|(k, (output, layout))| {
            let named = |fault: Fault| Fault { message: format!("integral {k}: {}", fault.message), ..fault };
            output.buffers(layout, events).map_err(named)
        });
        let mut buffers = buffers.collect::<Result<Vec<_>, _>>()?;
        buffers.iter_mut().for_each(zero_poles);
        verdict(batch.evaluate_into(&Options::or_default(options), buffers)?, true)
    })
}

/// The tensor components of every integral. `momenta` has an incoming (E, px, py, pz) for each leg
/// of each event, and `outputs` an item for each of the plan's `integrals`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_plan_tensors(
    plan: Option<&Plan>,
    events: usize,
    momenta: *const f64,
    options: Option<&Options>,
    outputs: *const Output,
    integrals: usize,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe { evaluate(loopcore::Plan::tensors, plan, events, momenta, options, outputs, integrals) }
}

/// The coefficients of every integral, with the arguments of `loopcore_plan_tensors`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn loopcore_plan_coefficients(
    plan: Option<&Plan>,
    events: usize,
    momenta: *const f64,
    options: Option<&Options>,
    outputs: *const Output,
    integrals: usize,
) -> Status {
    // SAFETY: the crate's contract.
    unsafe { evaluate(loopcore::Plan::coefficients, plan, events, momenta, options, outputs, integrals) }
}

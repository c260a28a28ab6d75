//! Compiles a plan, and owns the executable memory that holds the result.

use super::frame::{self, Entry};
use super::translate::translate;
use crate::program::exit::Exit;
use crate::program::interpreter::steps::HostCalls;
use crate::program::kernels::notes::Notes;
use crate::program::plan::memory::View;
use crate::program::plan::planner::Plan;
use cranelift_codegen::Context;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use memmap2::{Mmap, MmapMut};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A private mapping, so a forked process has its own. It is never writable and executable at once.
pub struct MachineCode(Mmap);

impl MachineCode {
    /// Gives nothing for a plan that is too large, a processor that Cranelift does not know, or a
    /// system that refuses executable memory.
    pub fn new(plan: &Plan) -> Option<Self> {
        // Cranelift panics at an instruction that it lacks for a processor.
        let bytes = catch_unwind(AssertUnwindSafe(|| compile(plan))).ok()??;
        let mut memory = MmapMut::map_anon(bytes.len()).ok()?;
        memory.copy_from_slice(&bytes);
        // SAFETY: the range is that of the mapping.
        unsafe { icache::clear_cache(memory.as_ptr().cast(), bytes.len()) }.ok()?;
        let memory = memory.make_exec().ok()?;
        icache::pipeline_flush_mt().ok()?;
        Some(Self(memory))
    }

    /// Gives nothing if it refuses the run.
    ///
    /// # Safety
    /// As for [`frame::run`].
    #[inline(always)]
    pub unsafe fn run(
        &self,
        plan: &Plan,
        memory: &mut View,
        notes: &mut Notes,
        host: &mut dyn HostCalls,
    ) -> Option<Result<(), Exit>> {
        // SAFETY: the mapping starts with a function of this signature, and outlives the call.
        unsafe {
            let entry = std::mem::transmute::<*const u8, Entry>(self.0.as_ptr());
            frame::run(entry, plan, memory, notes, host)
        }
    }
}

fn compile(plan: &Plan) -> Option<Vec<u8>> {
    let processor = this_processor()?;
    let mut context = Context::for_function(translate(plan, processor.default_call_conv())?);
    let compiled = context.compile(&*processor, &mut Default::default()).ok()?;
    // Calls go by address, so only a processor that needs a library for arithmetic has these.
    compiled.buffer.relocs().is_empty().then(|| compiled.code_buffer().to_vec())
}

fn this_processor() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "speed"),
        ("enable_verifier", verifies),
        ("unwind_info", "false"),
        // Windows needs a large frame to be touched a page at a time.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).ok()?;
    }
    let processor = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    (processor.pointer_bits() == 64).then_some(processor)
}

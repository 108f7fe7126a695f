//! How much of the machine stack is left. The engine takes none for nesting, but a handler that
//! renders takes some of its host's, and a thread may have little.

use std::cell::Cell;
use std::ops::Range;

use crate::error::{Cause, Error, ErrorKind, Result};

/// Room for one more level with its handler, and for reporting the refusal. A large stack spares
/// more, since frames are larger in a build that is less optimised.
fn reserve(size: usize) -> usize {
    (size / 8).clamp(32 << 10, 128 << 10)
}

/// What nesting may use of a stack whose size is unknown, such as a coroutine's.
const ASSUMED: usize = 256 << 10;

thread_local! {
    static BOUNDS: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
    static OUTERMOST: Cell<usize> = const { Cell::new(0) };
}

#[inline(always)]
fn position() -> usize {
    let marker = 0u8;
    std::hint::black_box(&raw const marker) as usize
}

/// Notes where nesting starts.
#[inline]
pub fn enter_outermost() {
    OUTERMOST.set(position());
}

/// Fails if another level might overflow the stack.
pub fn check() -> Result<()> {
    let here = position();
    let (low, high) =
        BOUNDS.get().unwrap_or_else(|| bounds().map_or((0, 0), |it| (it.start, it.end)));
    BOUNDS.set(Some((low, high)));
    let is_low = if (low..high).contains(&here) {
        here - low < reserve(high - low)
    } else {
        // Much further away is another coroutine's stack.
        (ASSUMED..2 * ASSUMED).contains(&OUTERMOST.get().wrapping_sub(here))
    };
    if is_low {
        let message = "nesting is refused before max_depth: the stack is nearly used up";
        return Err(Error::new(ErrorKind::Parse, message).caused_by(Cause::Limit));
    }
    Ok(())
}

#[cfg(target_os = "linux")]
fn bounds() -> Option<Range<usize>> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut low, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once the first call has initialised them.
    let is_known = unsafe {
        libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0 && {
            let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut low, &mut size);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
            status == 0
        }
    };
    let reported = is_known.then(|| low as usize..low as usize + size);
    // SAFETY: neither call takes an argument or can fail.
    let is_first_thread =
        unsafe { libc::syscall(libc::SYS_gettid) as libc::pid_t == libc::getpid() };
    match (reported, bounds_of_main_thread()) {
        // A child that a thread has forked is a first thread too, but on that thread's stack.
        (Some(reported), Some(main)) if is_first_thread && main.contains(&position()) => {
            Some(reported.start.min(main.start)..reported.end.max(main.end))
        }
        (reported, main) => reported.or(main),
    }
}

/// For the main thread glibc reads `/proc`, which a chroot may lack, and musl reports only what has
/// been used so far. The kernel puts the program's name at the top of that stack, and lets it grow
/// to the limit.
#[cfg(target_os = "linux")]
fn bounds_of_main_thread() -> Option<Range<usize>> {
    const USUAL_LIMIT: libc::rlim_t = 8 << 20;
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` is valid to write, and `getauxval` takes any key.
    let (status, name) = unsafe {
        (libc::getrlimit(libc::RLIMIT_STACK, &mut limit), libc::getauxval(libc::AT_EXECFN) as usize)
    };
    let size = if limit.rlim_cur == libc::RLIM_INFINITY { USUAL_LIMIT } else { limit.rlim_cur };
    let low = (name + libc::PATH_MAX as usize).checked_sub(usize::try_from(size).ok()?)?;
    (status == 0).then_some(low..name)
}

#[cfg(not(target_os = "linux"))]
fn bounds() -> Option<Range<usize>> {
    None
}

/// Refuses a render inside a handler if the stack is low. Call it before each `Render::start`.
///
/// A host also runs a script's code once a render has ended, such as the last write. Nesting goes
/// on through that, so the host says whether it `is_called_back`.
pub fn admit_render(engine: &mut crate::executor::Engine, is_called_back: bool) -> Result<()> {
    if engine.is_nested() {
        return check().inspect_err(|_| engine.refuse_depth());
    }
    if !is_called_back || OUTERMOST.get().wrapping_sub(position()) >= 2 * ASSUMED {
        enter_outermost();
    }
    Ok(())
}

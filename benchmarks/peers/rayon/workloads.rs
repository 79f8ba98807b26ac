//! fib, n-queens and UTS with `rayon::join`, called from the C driver in main.c.
//! RAYON_NUM_THREADS sets the threads. The structs mirror those in benchmarks/problems/.

use std::mem::MaybeUninit;
use std::sync::Once;

#[repr(C)]
pub struct FibJob {
    n: i64,
    value: i64,
}

fn fib(n: i64) -> i64 {
    if n < 2 {
        return n;
    }
    let (first, second): (i64, i64) = rayon::join(|| fib(n - 1), || fib(n - 2));
    first + second
}

#[no_mangle]
pub extern "C" fn rayon_fib(job: &mut FibJob) {
    job.value = fib(job.n);
}

#[repr(C)]
#[derive(Clone, Copy)]
struct Board {
    empty_columns: u32,
    attacked_leftwards: u32,
    attacked_rightwards: u32,
}

#[repr(C)]
pub struct QueensJob {
    start: Board,
    solutions: u64,
}

fn place_queen(now: Board, squares: u32) -> Board {
    let square: u32 = squares & squares.wrapping_neg();
    Board {
        empty_columns: now.empty_columns ^ square,
        attacked_leftwards: (now.attacked_leftwards | square) << 1,
        attacked_rightwards: (now.attacked_rightwards | square) >> 1,
    }
}

fn try_squares(now: Board, squares: u32) -> u64 {
    let others: u32 = squares & (squares - 1);
    if others == 0 {
        return solve(place_queen(now, squares));
    }
    let (first, rest): (u64, u64) = rayon::join(
        || solve(place_queen(now, squares)),
        || try_squares(now, others),
    );
    first + rest
}

fn solve(now: Board) -> u64 {
    match now.empty_columns & !(now.attacked_leftwards | now.attacked_rightwards) {
        0 => u64::from(now.empty_columns == 0),
        squares => try_squares(now, squares),
    }
}

#[no_mangle]
pub extern "C" fn rayon_nqueens(job: &mut QueensJob) {
    job.solutions = solve(job.start);
}

#[repr(C)]
struct TreeNode {
    state: [u8; 20],
    children: u32,
}

#[repr(C)]
#[derive(Default)]
struct TreeCounts {
    nodes: u64,
    leaves: u64,
    levels: u64,
}

#[repr(C)]
pub struct UtsJob {
    root: TreeNode,
    counts: TreeCounts,
}

extern "C" {
    fn make_child(parent: &TreeNode, index: u32, child: *mut TreeNode);
}

fn count_children(parent: &TreeNode, begin: u32, end: u32) -> TreeCounts {
    if end - begin == 1 {
        let mut child: MaybeUninit<TreeNode> = MaybeUninit::uninit();
        // SAFETY: make_child writes every field.
        return count_tree(unsafe {
            make_child(parent, begin, child.as_mut_ptr());
            child.assume_init_ref()
        });
    }
    let middle: u32 = begin + (end - begin) / 2;
    let (first, second): (TreeCounts, TreeCounts) = rayon::join(
        || count_children(parent, begin, middle),
        || count_children(parent, middle, end),
    );
    TreeCounts {
        nodes: first.nodes + second.nodes,
        leaves: first.leaves + second.leaves,
        levels: first.levels.max(second.levels),
    }
}

fn count_tree(node: &TreeNode) -> TreeCounts {
    let below: TreeCounts = match node.children {
        0 => TreeCounts::default(),
        children => count_children(node, 0, children),
    };
    TreeCounts {
        nodes: below.nodes + 1,
        leaves: below.leaves.max(1),
        levels: below.levels + 1,
    }
}

#[no_mangle]
pub extern "C" fn rayon_uts(job: &mut UtsJob) {
    job.counts = count_tree(&job.root);
}

#[no_mangle]
pub extern "C" fn rayon_start() {
    static POOL: Once = Once::new();
    POOL.call_once(|| {
        rayon::ThreadPoolBuilder::new()
            .stack_size(64 << 20)
            .build_global()
            .expect("cannot start Rayon's threads")
    });
    fib(20);
}

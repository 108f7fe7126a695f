//! `check` and `vars` know every form of the extended syntax, on a context and in a view.

use crate::site::Site;

const BOTH: [&str; 2] = ["--option syntax=extended", "--view"];

fn site(page: &str) -> Site {
    Site::new(&[
        ("page", page),
        (
            "base",
            "[set by=$author]<[section \"title\"][$default][endsection]|[section \"content\"][endsection]>",
        ),
        ("middle", "[extends \"base\"][section \"title\"][parent]-[$site][endsection]"),
        ("table", "[loop $rows as $row][section \"cell\"][endsection][endloop]"),
        ("card", "[$user.name][loop $list as $x][$x][endloop][$count + 1]"),
    ])
}

/// The names that `vars` lists, and the page that its sample gives under `strict`.
#[track_caller]
fn assert_understood_with(flags: &str, page: &str, names: &str, printed: &str) {
    let site = site(page);
    site.run(&format!("check page {flags}")).success();
    let table = site.run(&format!("vars page {flags}")).success();
    let listed: Vec<_> =
        table.lines().map(|line| line.split_whitespace().nth(1).unwrap()).collect();
    assert_eq!(listed.join(" "), names, "{flags}");
    let data = site.run(&format!("vars page --json {flags}")).success();
    let run = site.pipe(&data, &format!("render page --data - --option strict=1 {flags}"));
    assert_eq!((&*run.out, &*run.err), (printed, ""), "{flags} {data}");
}

#[track_caller]
fn assert_understood(page: &str, names: &str, printed: &str) {
    BOTH.iter().for_each(|flags| assert_understood_with(flags, page, names, printed));
}

#[test]
fn variables_and_their_parts() {
    assert_understood("[$a] [$b | upper] [$(\"c d\")]", "a b c", "a B c d");
    assert_understood(
        "[$xs.size] [$xs.first.a] [$xs.3.a]",
        "xs.size xs.first.a xs.3.a",
        "4 a 1 a 4",
    );
    assert_understood("[$file.size] [$file.name]", "file.size file.name", "file.size file.name");
    assert_understood("[$h.($k).x] [$h.(\"max-age\")]", "h.*.x k h.max-age", "x 1 h.max-age");
    assert_understood("[if $user][$user.name][endif]", "user user.name", "user.name");
    assert_understood("[$a * 2 + -$b / $c]", "a b c", "1");
    assert_understood(
        "[$t | join(\",\")] [$n | number(1)] [$d | date(\"%Y\")]",
        "t n d",
        "t 1,t 2 1.0 1970",
    );
    assert_understood("[$s | nl2br] [$a | default($b) | trunc($n, $m)]", "s a b n m", "s a");
}

#[test]
fn loops() {
    assert_understood("[loop $xs][$a][$loop.size][$loop.even][endloop]", "xs xs[].a", "a 120a 221");
    assert_understood("[loop $xs as $x][$x.id][$a][endloop]", "xs xs[].id a", "id 1aid 2a");
    let keyed = "[loop $xs as $key, $x][$key]=[$x.a];[endloop]";
    assert_understood_with(BOTH[0], keyed, "xs xs[].a", "0=a 1;1=a 2;");
    assert_understood_with("--view", keyed, "xs xs[].a", "1=a 1;2=a 2;");
    assert_understood("[loop $xs as $x][else][$x][endloop]", "xs x", "");
    assert_understood("[if $xs][loop $xs][$item + 0][endloop][endif]", "xs xs xs[].item", "12");
    let grid = "[loop $grid as $row][loop $row as $n][$n + 0][endloop][$row.size];[endloop]";
    assert_understood(grid, "grid grid[].item grid[].item[].item grid[].size", "122;122;");
    let nested = "[loop $as as $a][loop $a.bs as $b][$a.n + $b.n][endloop][endloop]";
    assert_understood(nested, "as as[].bs as[].n as[].bs[].n", "2334");
    let mixed = "[loop $xs][$item][$a][endloop]";
    assert_understood_with(BOTH[0], mixed, "xs xs[].item xs[].a", "item 1a 1item 2a 2");
    assert_understood_with("--view", mixed, "xs xs[].item xs[].a", "xs 1axs 2a");
    assert_understood_with("--view", "[loop $xs][$item.a][endloop]", "xs xs[].a", "a 1a 2");
}

#[test]
fn names_that_the_template_makes() {
    assert_understood("[set n=$a + 1][$n][set n=$n * 2][$n]", "a", "24");
    assert_understood("[if $a][set b=\"x\"][$b][endif][$b]", "a b", "xb");
    assert_understood("[set u=$post.user][$u.name]", "post.user post.user.name", "post.user.name");
    let card = "[include \"card\" user=$author list=$tags count=$n]";
    assert_understood(
        card,
        "author tags n card author.name tags tags[].item",
        "author.nametags 1tags 22",
    );
    let tree =
        "[block \"t\"]([$n.id + 0][loop $n.kids as $k][include \"t\" n=$k][endloop])[endblock]";
    let names = "root t root.id root.kids";
    assert_understood(&format!("{tree}[include \"t\" n=$root]"), names, "(1(1)(2))");
}

#[test]
fn layouts() {
    assert_understood("[extends \"base\"][$a]", "base author default a", "<default|a>");
    let page = "[extends \"middle\"][section \"title\"][$t] [parent][endsection][set t=\"T\"][$by]";
    assert_understood(page, "middle base author default site", "<T default-site|author>");
    let page = "[extends \"base\"][section \"title\"][$t][endsection]";
    assert_understood(page, "base author t", "<t|>");
    let page = "[extends \"table\"][section \"cell\"][$row.id];[endsection]";
    assert_understood(page, "table rows rows[].id", "id 1;id 2;");
}

#[test]
fn a_layout_may_be_missing_or_circular() {
    let site = Site::new(&[
        ("lost", "[extends \"gone\"][block \"gone\"][endblock][$a][section \"s\"][$b][endsection]"),
        ("a", "[extends \"b\"]"),
        ("b", "[extends \"a\"]"),
    ]);
    for flags in BOTH {
        let run = |line| site.run(&format!("{line} {flags}"));
        let expected = "layout    gone (missing)  lost:1:1\nvariable  b               lost:1:59\nvariable  a               lost:1:42\n";
        assert_eq!(run("vars lost").success().replace("./", ""), expected);
        assert!(run("check lost --json").out.contains("missing-include"));
        assert_eq!(run("check a").faults(), ["b:1:1: the layout is circular: a -> b -> a"]);
        run("vars a").fails(1, "b:1:1: the layout \"a\" is circular");
    }
}

#[test]
fn every_fault_is_reported_and_a_view_refuses_it_unreached() {
    let unreached = [
        ("[echo $a as $b]", "takes no \"as\""),
        ("[echo $a n=1]", "takes no named arguments"),
        ("[$a +]", "expected"),
        ("[if $a][elsif ($a | trunc)][endif]", "\"trunc\" takes one or two arguments"),
        ("[loop $a | upper][endloop]", "takes no filters"),
        ("[loop $a][else][else][endloop]", "comes after \"else\""),
        ("[loop $a as $b.c][endloop]", "a name such as $row"),
        ("[set]", "takes name=value"),
        ("[set a=1 | upper]", "takes filters in parentheses"),
        ("[set a.b=1]", "may not hold a dot"),
        ("[set INTERNAL_dir=1]", "a setting cannot"),
        ("[set a=($b | date)]", "\"date\" takes one argument"),
        ("[$a | number(1, 2, 3, 4)]", "takes at most three"),
        ("[$a | format(\"%z\")]", "format"),
        ("[extends \"base\"]", "must stand outside any pair"),
        ("[section $a][endsection]", "takes one plain string"),
        ("[block][endblock]", "takes one plain string"),
        ("[section \"s\"][parent 1][endsection]", "takes no arguments"),
        ("[section \"s\"][parent | upper][endsection]", "takes no filters"),
        ("[parent]", "is outside any \"section\""),
        ("[loop $a]", "is never closed"),
        ("[if $a == \"admin\"][endif]", "eq compares text"),
    ];
    let whole = [
        ("[extends]", "takes one argument"),
        ("[extends \"base\"][extends \"base\"]", "only once"),
        (
            "[extends \"base\"][section \"s\"][endsection][section \"s\"][endsection]",
            "an earlier one",
        ),
        (
            "[extends \"base\"][if $a][section \"s\"][endsection][endif]",
            "cannot stand inside a pair",
        ),
        ("[extends \"base\"][section \"unused\"][set][endsection]", "takes name=value"),
        ("[extends \"base\"][set]", "takes name=value"),
        ("[else]", "is outside any"),
    ];
    let unreached = unreached.map(|(tag, message)| (format!("[if $no]{tag}[endif]"), message));
    for (page, message) in unreached.into_iter().chain(whole.map(|it| (it.0.into(), it.1))) {
        let site = site(&page);
        for flags in BOTH.iter().filter(|&&flags| flags == "--view" || !page.contains("[$a +]")) {
            let run = site.run(&format!("check page {flags}"));
            assert!(matches!(run.faults()[..], [only] if only.contains(message)), "{page} {run:?}");
        }
        site.run("render page --view").fails(1, message);
    }
}

#[test]
fn filters_are_checked_at_any_depth() {
    let site = site("[if ($a | uper)][set b=($a | money)][endif]");
    let run = site.run("check page --view --filter money");
    assert_eq!(run.faults(), ["page:1:11: unknown filter \"uper\"; did you mean \"upper\"?"]);
}

#[test]
fn a_tag_that_is_only_a_value_needs_echo() {
    let run = site("[($n + 1) * 2]").run("check page --view");
    assert!(run.faults()[0].ends_with("put \"echo\" before it"), "{run:?}");
}

#[test]
fn the_sites_own_names_win() {
    let site = site("[parent 1][set][$a | date]");
    site.run("check page --view --tag parent --tag set --filter date").success();
}

#[test]
fn only_slips_are_refused_in_a_skipped_body() {
    let render = |tag: &str| site(&format!("[if $no][{tag}][endif]ok")).run("render page --view");
    let slips = "elseif elif else_if Else esle els elsfi elsif($a) else: endfi end_if ENDIF /if endlop nedif";
    slips.split(' ').for_each(|tag| render(tag).fails(1, "did you mean"));
    let others = "price subsection addcomment sendcomment adblock oldvalue endblog endnote edit elf less /div";
    others.split(' ').for_each(|tag| assert_eq!(render(tag).success(), "ok"));
    site("[section \"b\"][edsecton]").run("render page --view").fails(1, "mean \"endsection\"");
}

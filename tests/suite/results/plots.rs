use neuron_runtime::{Smoothing, plot};

use super::*;

#[test]
fn a_raster_of_a_million_spikes_is_small() {
    let (mut net, cells) = dice(1000);
    let spikes = net.record_spikes(cells).unwrap();
    net.run(510.0 * ms).unwrap();
    assert!(net[spikes].len() > 1_000_000);
    let svg = plot::raster(&net[spikes]).to_svg().unwrap();
    assert!(
        svg.contains("data:image/png") && svg.len() < 170_000,
        "{} bytes",
        svg.len()
    );
}

#[test]
fn a_spike_is_drawn_at_its_time_and_neuron() {
    let mut net = Network::<f64>::builder().build().unwrap();
    let cells = net
        .add_spike_source(4, [(3, 25.0 * ms), (0, 60.0 * ms)])
        .unwrap();
    let spikes = net.record_spikes(cells).unwrap();
    net.run(100.0 * ms).unwrap();
    // The frame is 720 by 320, and a stroke fills 80% of its row.
    let whole = plot::raster(&net[spikes]);
    assert!(
        whole
            .to_svg()
            .unwrap()
            .contains("\"M180.0 8.0v64.0M432.0 248.0v64.0\"")
    );
    assert_eq!(
        whole.clone().of([1, 0]).to_svg().unwrap(),
        whole.clone().of(0..2).to_svg().unwrap()
    );
    let part = whole.during(50.0 * ms..70.0 * ms).of(0..1);
    assert!(part.to_svg().unwrap().contains("\"M360.0 32.0v256.0\""));
}

#[test]
fn axes_have_names_and_units_even_with_nothing_recorded() {
    for (count, duration) in [(3, 20.0 * ms), (3, 0.0 * ms), (0, 20.0 * ms)] {
        let (mut net, cells) = dice(count);
        let spikes = net.record_spikes(cells).unwrap();
        let x = net
            .record_state(cells, Dice::x, Sampling::each_step())
            .unwrap();
        let rate = net.record_rate(cells).unwrap();
        net.run(duration).unwrap();
        let plots = [
            (plot::raster(&net[spikes]), ["Time (", "Neuron"]),
            (plot::traces(&net[x]), ["Time (", "x (V)"]),
            (
                plot::rate(&net[rate], Smoothing::Flat(2.0 * ms)).unwrap(),
                ["Time (", "Hz)"],
            ),
            (
                plot::histogram(&net, cells, Dice::x).unwrap(),
                ["x (V)", "Neurons"],
            ),
            (
                plot::curve([(nA, 5.0 * Hz)])
                    .x_label("Input")
                    .y_label("Rate"),
                ["Input (nA)", "Rate (Hz)"],
            ),
        ];
        for (plot, labels) in plots {
            let svg = plot.to_svg().unwrap();
            assert!(
                labels.iter().all(|label| svg.contains(label)),
                "{labels:?} in {svg}"
            );
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
        }
    }
}

#[test]
fn a_long_curve_keeps_its_one_peak() {
    let points = (0..100_000).map(|k| (f64::from(k), f64::from(k == 54_321)));
    let svg = plot::curve(points).to_svg().unwrap();
    // The top of the frame, less 4% of padding.
    assert!(
        svg.contains("V11.9V") && svg.len() < 20_000,
        "{} bytes",
        svg.len()
    );
}

#[test]
fn titles_stay_text() {
    let text = "</text><script>a & b\u{0}</script>";
    let svg = plot::curve([(0.0, 1.0)])
        .title(text)
        .x_label(text)
        .to_svg()
        .unwrap();
    assert_eq!(
        svg.matches("&lt;/text&gt;&lt;script&gt;a &amp; b &lt;/script&gt;")
            .count(),
        2
    );
    assert!(!svg.contains("<script") && !svg.contains('\0'));
}

#[test]
fn a_choice_that_cannot_apply_is_refused() {
    let (mut net, cells) = dice(3);
    let spikes = net.record_spikes(cells).unwrap();
    assert_refused(
        plot::raster(&net[spikes]).during(second..ms).to_svg(),
        "cannot plot the times",
    );
    assert_refused(
        plot::curve([(0.0, 1.0)]).of(0..1).to_svg(),
        "has no neurons",
    );
    assert_refused(
        plot::raster(&net[spikes]).save("raster.png"),
        "must end in .svg",
    );
}

#[test]
fn populations_are_stacked_and_panels_share_their_times() {
    let mut net = Network::<f64>::builder().build().unwrap();
    let low = net.add_spike_source(1, [(0, 25 * ms)]).unwrap();
    let high = net.add_spike_source(3, [(2, 60 * ms)]).unwrap();
    let early = net.record_spikes(low).unwrap();
    net.run(50 * ms).unwrap();
    let late = net.record_spikes(high).unwrap();
    net.run(50 * ms).unwrap();

    let both = plot::rasters([("low", &net[early]), ("high", &net[late])]);
    let svg = both.to_svg().unwrap();
    for part in [
        "\"M180.0 248.0v64.0\"",
        "\"M432.0 8.0v64.0\"",
        "low",
        "high",
    ] {
        assert!(svg.contains(part), "no {part} in {svg}");
    }
    // Alone, the late monitor's axis would start at 50 ms.
    let panels = plot::panels([plot::raster(&net[early]), plot::raster(&net[late])]);
    assert!(panels.to_svg().unwrap().contains("\"M432.0 "));
}

#[test]
fn fields_need_a_width_that_fits_and_panels_need_times() {
    let matrix = neuron_runtime::Matrix::dense([[1 * mV, 2 * mV]; 6]).unwrap();
    for picture in [plot::matrix(&matrix), plot::receptive_fields(&matrix, 3)] {
        let svg = picture.to_svg().unwrap();
        assert!(
            svg.contains("data:image/png") && svg.contains("mV"),
            "{svg}"
        );
        assert!(plot::panels([picture]).to_svg().is_err());
    }
    for width in [0, 4] {
        let error = plot::receptive_fields(&matrix, width).to_svg().unwrap_err();
        assert!(error.to_string().contains("do not make a picture"));
    }
}

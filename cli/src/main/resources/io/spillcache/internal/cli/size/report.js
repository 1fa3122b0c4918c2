'use strict';
(() => {
  const answer = JSON.parse(document.getElementById('answer').textContent);
  const { points, recommendation, ramAlone } = answer;
  const today = answer.today?.predicted ?? null;
  const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#7a6a00', '#6a51a3'];
  const INK = '#1c2530';
  const MUTED = '#525f6d';
  const RED = '#b3261e';

  const distinct = values => [...new Set(values)];
  const rams = distinct(points.map(p => p.ramBytes));
  const nvms = distinct(points.map(p => p.nvmBytes)).sort((a, b) => a - b);
  const policies = distinct(points.filter(p => p.nvmBytes > 0).map(p => p.admission));
  const timed = points[0].dwpd !== null;
  const overLimit = p => answer.dwpdLimit !== null && p.dwpd > answer.dwpdLimit;
  const same = (p, other) => other !== null
      && ['ramBytes', 'nvmBytes', 'admission', 'writeBudget'].every(field => p[field] === other[field]);
  const isNarrow = () => document.getElementById('hits').clientWidth < 420;

  const number = x => x.toLocaleString('en-US', x >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
  const percent = ratio => number(100 * ratio) + '%';
  const { currency } = answer.pricesPerGiB;
  const money = cost => currency + (currency.length > 1 ? ' ' : '') + (cost >= 0.1 && cost < 1 ? cost.toFixed(2) : number(cost));
  function size(bytes) {
    const power = Math.max(0, Math.floor(Math.log2(bytes) / 10));
    return number(bytes / 1024 ** power) + ' ' + ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'][power];
  }
  const flash = bytes => (bytes === 0 ? 'none' : size(bytes));

  // An element, not markup, so that nothing in it can be taken for HTML.
  function describe(p) {
    const box = document.createElement('div');
    box.innerText = [
      `${size(p.ramBytes)} RAM, ${p.nvmBytes === 0 ? 'no' : size(p.nvmBytes)} flash`,
      policies.length > 1 && p.nvmBytes > 0 && `Admission: ${p.admission}`,
      `Hit ratio: ${percent(p.hitRatio)}`,
      timed && p.nvmBytes > 0 && `Drive writes a day: ${number(p.dwpd)}`,
      `Cost: ${money(p.cost)}`,
    ].filter(Boolean).join('\n');
    return box;
  }

  function callout(text, position, align) {
    return { show: true, position, align, formatter: text, color: INK, fontWeight: 'bold', backgroundColor: '#ffffffd9', padding: 2, opacity: 1 };
  }

  function datum(p, value, position, align) {
    const marked = (text, at, symbol) => (
      { value, point: p, symbol, symbolSize: 15, itemStyle: { borderColor: INK, borderWidth: 2.5 }, label: callout(text, at, align) });
    if (same(p, recommendation)) {
      return marked(same(p, today) ? 'Today, recommended' : 'Recommended', position, 'circle');
    }
    return same(p, today) ? marked('Today', position === 'bottom' ? 'top' : 'bottom', 'rect') : { value, point: p };
  }

  function axis(name, type, formatter, more) {
    return {
      name, type, nameLocation: 'middle', nameGap: 30, nameTextStyle: { color: MUTED },
      axisLabel: { color: MUTED, formatter, hideOverlap: true }, axisTick: { show: false }, axisLine: { lineStyle: { color: '#c5ced7' } },
      splitLine: { lineStyle: { color: '#edf0f3' } }, ...more,
    };
  }

  function rule(at, text, colour, position) {
    return { ...at, lineStyle: { color: colour }, label: { formatter: text, color: colour, position } };
  }

  // A log axis cannot show zero, so those values fall back to a linear one.
  function scale(values) {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return low > 0 && high > 20 * low
      ? { type: 'log', min: 10 ** Math.floor(Math.log10(low)), max: 10 ** Math.ceil(Math.log10(high)) }
      : { type: 'value', max: extent => (extent.max < high ? Number((1.2 * high).toPrecision(2)) : null) };
  }

  function draw(id, xAxis, yAxis, series, rules) {
    const element = document.getElementById(id);
    const chart = echarts.getInstanceByDom(element) || echarts.init(element, null, { renderer: 'svg' });
    chart.setOption({
      animation: false,
      color: COLOURS,
      textStyle: { fontFamily: getComputedStyle(document.body).fontFamily },
      grid: { left: isNarrow() ? 56 : 68, right: isNarrow() ? 16 : 34, top: 66, bottom: 56 },
      legend: { type: series.length > 6 ? 'scroll' : 'plain', left: 0, icon: 'circle', itemGap: 12, itemWidth: 10, textStyle: { color: MUTED } },
      tooltip: { confine: true, formatter: item => describe(item.data.point) },
      xAxis,
      yAxis: { ...yAxis, nameGap: isNarrow() ? 44 : 52 },
      series: [...series, { type: 'line', markLine: { silent: true, symbol: 'none', precision: 6, data: rules } }],
    }, true);
    // Lets the picture shrink to a printed page.
    element.querySelector('svg').setAttribute('viewBox', `0 0 ${chart.getWidth()} ${chart.getHeight()}`);
  }

  function byRam(type, chosen, toDatum) {
    return rams.map(ram => ({
      name: `${size(ram)} RAM`, type, symbol: 'circle', symbolSize: type === 'line' ? 7 : 10,
      z: ram === recommendation?.ramBytes ? 6 : 3,
      data: chosen.filter(p => p.ramBytes === ram).map(toDatum),
    }));
  }

  // Keeps the label of a point near either end of the flash axis inside the chart.
  function inward(p) {
    const place = (nvms.indexOf(p.nvmBytes) + 0.5) / nvms.length;
    return place > 0.7 ? 'right' : place < 0.3 ? 'left' : 'center';
  }

  function flashAxis(sizes) {
    const result = axis('Flash size', 'category', bytes => flash(Number(bytes)).replace(' ', '\n'), { data: sizes.map(String), nameGap: 38 });
    Object.assign(result.axisLabel, { fontSize: 11, lineHeight: 13, interval: 0 });
    return result;
  }

  const topRatio = Math.min(1, Math.ceil(10 * Math.max(answer.bestHitRatio, answer.targetHitRatio) + 0.3) / 10);
  const lowRatio = Math.floor(10 * Math.min(answer.targetHitRatio, 0.99, today?.hitRatio ?? 1, ...points.map(p => p.hitRatio))) / 10;
  const ratioAxis = () => axis('Hit ratio', 'value', percent, { min: lowRatio, max: topRatio, splitNumber: isNarrow() ? 3 : 5 });
  const target = `Target ${percent(answer.targetHitRatio)}`;

  function drawHits(chosen) {
    const bestIsHigher = answer.bestHitRatio >= answer.targetHitRatio;
    const side = higher => (higher ? 'insideStartTop' : 'insideStartBottom');
    draw('hits', flashAxis(nvms), ratioAxis(),
      byRam('line', chosen, p => datum(p, [String(p.nvmBytes), p.hitRatio], 'top', inward(p))),
      [
        rule({ yAxis: answer.targetHitRatio }, target, INK, side(!bestIsHigher)),
        rule({ yAxis: answer.bestHitRatio }, `Best possible ${percent(answer.bestHitRatio)}`, MUTED, side(bestIsHigher)),
      ]);
  }

  function drawWear(chosen) {
    const onFlash = chosen.filter(p => p.nvmBytes > 0);
    const wear = p => (timed ? p.dwpd : p.nvmBytesWritten / p.nvmBytes);
    const limit = answer.dwpdLimit ?? Number(document.getElementById('wear').dataset.typical);
    const limitName = answer.dwpdLimit === null ? 'Typical drive' : 'Limit';
    if (!timed) {
      document.getElementById('wear-caption').textContent = 'How many times the whole flash tier is written during the trace.';
    }
    draw('wear', flashAxis(nvms.filter(bytes => bytes > 0)),
      axis(timed ? 'Drive writes per day' : 'Drive writes', 'value', number, scale([...onFlash.map(wear), ...(timed ? [limit] : [])])),
      byRam('line', onFlash, p => datum(p, [String(p.nvmBytes), wear(p)], 'bottom', inward(p))),
      timed ? [rule({ yAxis: limit }, `${limitName}: ${number(limit)} a day`, RED, 'insideStartTop')] : []);
  }

  function drawCost() {
    const beside = p => (p.hitRatio > (lowRatio + topRatio) / 2 ? 'left' : 'right');
    const series = byRam('scatter', points, p => ({
      ...(overLimit(p) && { symbol: 'emptyCircle', symbolSize: 8 }),
      ...datum(p, [p.hitRatio, p.cost], beside(p)),
    }));
    if (today && !points.some(p => same(p, today))) {
      series.push({ type: 'scatter', color: MUTED, data: [datum(today, [today.hitRatio, today.cost], beside(today))] });
    }
    if (ramAlone) {
      series.push({
        name: 'RAM alone', type: 'scatter', symbol: 'diamond', symbolSize: 15, color: INK,
        data: [{ value: [ramAlone.hitRatio, ramAlone.cost], point: ramAlone, label: callout('RAM alone', beside(ramAlone)) }],
      });
    }
    draw('cost', ratioAxis(), axis('Cost', 'value', money, scale([...points, ramAlone, today].filter(Boolean).map(p => p.cost))),
      series, [rule({ xAxis: answer.targetHitRatio }, target, INK, 'end')]);
  }

  const select = document.querySelector('#policies select');
  function drawAll() {
    const chosen = points.filter(p => p.nvmBytes === 0 || p.admission === select.value);
    drawHits(chosen);
    drawWear(chosen);
    drawCost();
  }

  policies.forEach(name => select.add(new Option(name, name, false, name === recommendation?.admission)));
  document.getElementById('policies').hidden = policies.length < 2;
  if (points.some(overLimit)) {
    document.getElementById('cost').previousElementSibling.append(' Hollow points wear flash too fast.');
  }
  select.addEventListener('change', drawAll);
  addEventListener('resize', () => {
    document.querySelectorAll('.chart').forEach(element => echarts.getInstanceByDom(element).resize());
    drawAll();
  });
  drawAll();
})();

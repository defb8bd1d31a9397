"use strict";

// Numbers here only size the bars; every amount that is read comes ready from the server.
addEventListener("load", () => {
  const { labels, datasets } = JSON.parse(document.getElementById("chart-data").textContent);
  const colours = ["#15803d", "#d97706", "#93b4e0"];
  const color = getComputedStyle(document.getElementById("chart-summary")).color;
  new Chart(document.querySelector(".plot canvas"), {
    type: "bar",
    data: {
      labels,
      datasets: datasets.map((series, n) => ({ ...series, backgroundColor: colours[n], maxBarThickness: 40 })),
    },
    options: {
      animation: false,
      color,
      locale: "ru",
      maintainAspectRatio: false,
      scales: {
        x: { stacked: true, grid: { display: false }, ticks: { color, maxRotation: 0, autoSkipPadding: 20 } },
        y: { stacked: true, ticks: { color, maxTicksLimit: 5 } },
      },
      plugins: {
        legend: { position: "bottom" },
        tooltip: { callbacks: { label: (bar) => `${bar.dataset.label}: ${bar.dataset.texts[bar.dataIndex]}` } },
      },
    },
  });
});

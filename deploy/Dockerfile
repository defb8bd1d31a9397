FROM python:3.11-slim
COPY requirements.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source
RUN pip install --no-cache-dir --no-deps /source \
    && useradd --system --create-home --home-dir /var/lib/depository depository
USER depository
WORKDIR /var/lib/depository
ENV DEPOSITORY_HOME=/var/lib/depository

FROM python:3.11-slim

RUN useradd --create-home kutay
WORKDIR /src
COPY . .
RUN pip install --no-cache-dir --constraint requirements.txt .

USER kutay
WORKDIR /home/kutay
RUN python -c "from solvers.planning.warm_up import warm_up_all; warm_up_all()"
EXPOSE 8000
CMD ["kutay", "serve", "--host", "0.0.0.0"]

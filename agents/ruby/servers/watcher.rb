# frozen_string_literal: true

%w[wrappers statements requests sites connection services].each { |part| require_relative part }
%w[postgres mysql redis].each { |client| require_relative "clients/#{client}" }

module Mtbisect
  # Watches what the tests send to database servers, in the clients that Active Record, Sequel and others build on.
  module Servers
    class << self
      attr_reader :watcher

      def watch(session, folder)
        @problems = session.problems
        @watcher = Watcher.new(session, folder)
        Wrappers.install
        @watcher
      end

      # Watching must never fail a test. An error that another thread raises in this one, as Timeout does, is the
      # test's own, so it is held back until the block is done.
      def attempt(during)
        Thread.handle_interrupt(StandardError => :never) do
          yield
        rescue StandardError, ScriptError => e
          @problems.report(during, e)
        end
      end

      # Runs a call of a client. If it raises, the block gives the Connection whose statement the server has refused.
      def noting_refusal(call, block = call.block)
        call.proceed(block)
      rescue StandardError => e
        attempt('noting a refused statement') { yield(e)&.refusal }
        raise
      end
    end

    # Turns statements into requests and events.
    class Watcher
      MOST_REMEMBERED_READS = 10_000

      def initialize(session, folder)
        @session = session
        @requests = Requests.new(folder)
        @sites = Sites.new(session)
        @stage = 'boot'
        @reads = {}
      end

      def before_file(file)
        @sites.add_test_file(file)
        @reads = {}
      end

      def before_test
        @stage = 'tests'
        @reads = {}
      end

      def after_test
        @reads = {}
      end

      # Once in each test. What connects before the first may be the runner's own. The block says to leave it out.
      def reached(address)
        @session.emit('service', address: address) unless @stage == 'boot' || repeated?(address) || yield
      end

      # Gives the driver's answer.
      def pause(stage, **details)
        Servers.attempt('waiting for the driver') { @requests.pause(stage, **details) }
      end

      # Tells whether an event was sent.
      def report(connection, statement)
        log = announce(connection, statement)[:log]
        return false if statement.effect == :read && repeated?([Real.pid, connection.address, statement.content])

        send_query(connection, statement)
        words = statement.content[:words]
        Real.write(log, "#{Json.generate(words)}\n", mode: 'ab', perm: 0o600) if log && words
        true
      end

      # `left_out` is the refused statement if it was not sent. The driver would blame the one before it.
      def refused(connection, left_out)
        send_query(connection, left_out) if left_out
        @session.emit('refused', connection: connection.id)
      end

      private

      def announce(connection, statement)
        server = [connection.address, connection.credentials]
        answer = @requests.announce(@stage, *server)
        dropped = statement.content[:sql]&.[](Sql::DROP, 1)
        @requests.pause('drop', address: connection.address.merge(database: dropped)) if dropped
        return answer unless statement.effect == :write && @session.warming_up?

        answer.merge(@requests.announce('warm', *server))
      end

      def repeated?(read)
        return true if @reads.key?(read)

        @reads[read] = true if @reads.size < MOST_REMEMBERED_READS
        false
      end

      def send_query(connection, statement)
        site = @sites.current if statement.effect == :write
        @session.emit('query', address: connection.address, connection: connection.id, **statement.content, site: site)
      end
    end
  end
end

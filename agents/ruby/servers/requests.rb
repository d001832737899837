# frozen_string_literal: true

module Mtbisect
  module Servers
    # Makes the requests of src/protocol/servers.cts, and waits for their answers.
    class Requests
      POLL_SECONDS = 0.002
      # Bound before a test can stub it.
      EXIT = Process.method(:exit!)

      def initialize(folder)
        @folder = folder
        @lock = Mutex.new
        @answers = {}
        @count = 0
      end

      # Asks once in each process. Other threads wait too, or they would write before the driver has its copy.
      def announce(stage, address, credentials)
        key = [Real.pid, stage, address]
        @answers[key] || @lock.synchronize do
          @answers[key] ||= ask(stage: stage, address: address, credentials: credentials)
        end
      end

      def pause(stage, **details)
        @lock.synchronize { ask(stage: stage, **details) }
      end

      private

      def ask(request)
        # The time tells apart processes that got the same id.
        stem = "#{@folder}/#{Real.pid}-#{Real.epoch_milliseconds.to_i}-#{@count += 1}"
        Real.write("#{stem}.tmp", Json.generate(request), perm: 0o600)
        Real.rename("#{stem}.tmp", "#{stem}.request")
        answer("#{stem}.answer").tap { |reply| EXIT.call(1) if reply[:stop] }
      rescue Errno::ENOENT
        # The folder is gone, and so is the driver.
        {}
      end

      def answer(file)
        while Real.exist?(@folder)
          text = Real.exist?(file) ? Real.binread(file) : ''
          return Json.parse(text) if text.rstrip.end_with?('}')

          Real.sleep(POLL_SECONDS)
        end
        {}
      end
    end
  end
end

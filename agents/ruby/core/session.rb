# frozen_string_literal: true

require_relative 'real'
require_relative 'json'
require_relative 'catalogue'
require_relative 'coverage'
require_relative 'problems'
require_relative 'warm_process'
require_relative 'injection'
require_relative 'interruption'
require_relative 'module_openings'
require_relative 'stop_marker'

module Mtbisect
  # The runner-neutral half of every Ruby agent. The counterpart of agents/node/core/session.cts.
  class Session
    LONGEST_MESSAGE = 4000

    # `arguments` are those for the runner that its command line could not carry.
    attr_reader :job, :arguments, :problems, :servers, :interruption

    def initialize
      @job = read_job.tap { |job| job[:root] = Real.with_slashes(job[:root]) }
      NativeThreads.watch if job[:mode] == 'warm'
      @arguments = Json.parse(ENV.fetch('MTBISECT_ARGUMENTS', '[]'))
      @problems = ProblemLog.new(self)
      @interruption = Interruption.new(self)
      @birth = Real.epoch_milliseconds.to_i.to_s(36)
      ModuleOpenings.on('SimpleCov') { |simple_cov| simple_cov.singleton_class.prepend(NoCoverage) } if read_only?
      watch_servers(ENV.fetch('MTBISECT_SERVERS', ''))
    end

    # How the runner was started. Only a recording keeps it.
    def called(_runner, _version, _args); end

    def observe?
      job[:mode] == 'observe'
    end

    # Whether reports and statuses must stay out of the project.
    def read_only?
      !observe? || job[:readOnly]
    end

    def plan?
      job[:mode] == 'plan'
    end

    # The test files to load, or nil where the command's own choice stands.
    def files
      job[:files].map { |file| absolute(file) } if plan? || (!observe? && job[:files].any?)
    end

    # Call this just before the first test file loads. A warm process boots the project with the block, and then returns
    # once for each job, in a forked child. `upcoming` are the files that the command is known to load, should the job
    # name none.
    def begin_job(upcoming = [], partial: false, preload: nil, &boot)
      Injection.withdraw
      if job[:mode] == 'warm'
        @warm_process = WarmProcess.new(self, preload)
        @job = @warm_process.take_job(files || upcoming, partial: partial && !files, &boot)
      end
      # FakeFS replaces the constant File, and tests stub its methods.
      @append = File.open(job[:events], 'ab').tap { |file| file.sync = true }.method(:write)
      return unless job[:inspect]

      require_relative '../inspect/inspector'
      @inspector = Leaks::Inspector.new(self)
    end

    def forked?
      @warm_process&.forked?
    end

    def warming_up?
      job[:mode] == 'warm' && !@warm_process&.took_job?
    end

    def relative(file)
      path = absolute(file)
      return path.delete_prefix("#{job[:root]}/") if path.start_with?("#{job[:root]}/")

      from, to = [job[:root], path].map { |whole| whole.split('/') }
      shared = from.zip(to).take_while { |ours, theirs| ours == theirs }.size
      ((['..'] * (from.size - shared)) + to.drop(shared)).join('/')
    end

    def absolute(file)
      Json.utf8(Real.expand_path(Json.utf8(file.to_s), job[:root]))
    end

    # One append for each event: lines of several workers do not mix, and a kill loses none.
    def emit(type, **body)
      line = event_line(type, **body.compact)
      @append ? @append.call(line) : Real.write(job[:events], line, mode: 'ab')
    end

    def event_line(type, **body)
      "#{Json.generate(type: type, **body, lane: "#{Real.pid}.#{@birth}", at: Real.epoch_milliseconds)}\n"
    end

    def loading(file)
      emit('load', file: relative(file))
      @servers&.before_file(relative(file))
      @inspector&.reach('load', file: relative(file))
    end

    def loaded
      @inspector&.reach('loaded')
    end

    # Call this before the before-all hooks of the group that holds these steps of a plan.
    def entering(steps)
      @inspector&.reach('enter', tests: steps.map(&:test))
    end

    def ready(seed, catalogue)
      loaded
      ModuleOpenings.stop
      emit('ready', seed: seed)
      catalogue.entries.each { |entry| emit('declare', test: entry.test, skipped: entry.skipped) } if job[:declare]
    end

    # Lets a step's `waitBefore` pass. A thread that aborts on an exception raises it here.
    def wait(entry)
      return unless entry.wait_before

      deadline = Real.seconds + (entry.wait_before.to_f / 1000)
      while (left = deadline - Real.seconds).positive?
        begin
          Real.sleep(left)
        rescue StandardError, ScriptError => e
          error('unhandled', entry.test[:file], [], describe(e))
        end
      end
    end

    # `instance` is the object that the test runs in.
    def start(test, instance)
      @inspector&.reach('start', tests: [test], instance: instance)
      @servers&.before_test
      emit('start', test: test)
    end

    def finish(test, status, failure = nil)
      id = test.slice(:file, :name, :nth)
      emit('end', test: id, status: status, failure: failure && failure[0, LONGEST_MESSAGE])
      @servers&.after_test
      @inspector&.reach('end', tests: [id])
      StopMarker.note_failure(job, test) if status == 'failed'
    end

    def error(kind, file, name, failure)
      emit('error', kind: kind, file: relative(file), name: name, failure: failure[0, LONGEST_MESSAGE])
    end

    # Whether the remaining tests are to be skipped.
    def stopped?
      StopMarker.set?(job)
    end

    # An error's message as Ruby prints it, without the stack.
    def describe(error)
      "#{error.class}: #{Json.utf8(error.message.to_s)}"
    rescue StandardError => e
      problems.report('reading the message of a failure', e)
      error.class.to_s
    end

    private

    def read_job
      Json.parse(Real.binread(ENV.fetch('MTBISECT_JOB')))
    end

    def watch_servers(folder)
      return if folder.empty?

      require_relative '../servers/watcher'
      @servers = Servers.watch(self, folder)
    end
  end
end

# frozen_string_literal: true

module Mtbisect
  # Mode `warm`: boots the project once, then forks for each job. Where a fork would not behave as a new process
  # does, it exits, and the driver falls back on those.
  class WarmProcess
    HELPER = /^\s*(require|require_relative)[\s(]+['"]([^'"#]*helper(?:\.rb)?)['"]/.freeze
    # These libraries start their threads anew after a fork, or can do without them.
    DISPENSABLE_THREAD = %r{/(?:active_record|concurrent|drb|listen|minitest|rb-inotify|timeout)\b}.freeze

    def initialize(session)
      @session = session
    end

    # Returns only in a child, with its job. The block is given a callable that loads the project's test helper.
    def fork_for_each_job
      requests = $stdin.dup
      $stdin.reopen(File::NULL)
      yield method(:require_helper)
      exit!(1) unless forkable?
      disconnect
      while (path = requests.gets(chomp: true))
        job = Json.parse(Real.binread(path))
        child = Process.fork
        return enter_child(job, requests) unless child

        report_exit(job, Process.wait2(child).last)
      end
      exit
    end

    private

    # Loads the helper that most test files require first, and tells whether there is one.
    def require_helper
      files = @session.job[:files].map { |file| @session.absolute(file) }
      helper, count = files.filter_map { |file| helper_of(file) }.tally.max_by(&:last)
      return false unless helper && count * 2 > files.size

      require helper
      true
    end

    def helper_of(file)
      verb, feature = HELPER.match(Json.utf8(Real.binread(file)))&.captures
      verb == 'require_relative' ? File.expand_path("../#{feature}", file) : feature
    end

    def forkable?
      others = Thread.list - [Thread.current]
      others.all? { |thread| [*thread.backtrace, thread.inspect].any?(DISPENSABLE_THREAD) } &&
        connection_pools.none? { |pool| in_memory?(pool) }
    end

    def connection_pools
      return [] unless defined?(::ActiveRecord) && !::ActiveRecord.autoload?(:Base) && defined?(::ActiveRecord::Base)

      handler = ::ActiveRecord::Base.connection_handler
      handler.respond_to?(:all_connection_pools) ? handler.all_connection_pools : handler.connection_pool_list
    end

    # Such a database ends with its connection, and Active Record discards connections after a fork.
    def in_memory?(pool)
      settings = pool.respond_to?(:db_config) ? pool.db_config.configuration_hash : pool.spec.config
      settings[:database].to_s.match?(/:memory:|mode=memory/)
    end

    # Each child connects on first use, so none shares a socket or sees a database file that --reset has replaced.
    def disconnect
      connection_pools.each(&:disconnect!)
      ::Sequel::DATABASES.each(&:disconnect) if defined?(::Sequel::DATABASES)
    end

    # Handlers run last to first, so this one keeps those of the boot for the server: what they clean up, the next
    # job still needs.
    def enter_child(job, requests)
      requests.close
      streams = [$stdout, $stderr]
      at_exit do
        error = $! # rubocop:disable Style/SpecialGlobalVars
        warn error.full_message unless error.nil? || error.is_a?(SystemExit)
        streams.reject(&:closed?).each(&:flush)
        exit!(error.is_a?(SystemExit) ? error.status : error.nil?)
      end
      job
    end

    def report_exit(job, status)
      signal = status.signaled? ? { signal: "SIG#{Signal.signame(status.termsig)}" } : {}
      Real.write(job[:events], @session.event_line('exit', code: status.exitstatus, **signal), mode: 'ab')
    end
  end
end
